"""Find and read a rulebook."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from routelock.base import document
from routelock.base.files import decode, read_bytes
from routelock.base.findings import Fault, InputError
from routelock.base.kinds import require_kind
from routelock.base.validation import require_format, tidy, validate
from routelock.rulebook.model import Braking, Rulebook

BUILT_IN = ("mav", "hev")
FORMAT = 1
PARTS_TO_RUN_BY = ("operation", "withdrawal", "level_crossings", "destination_release")


def built_in_text(name: str) -> str:
    return files("routelock.rulebook").joinpath(f"{name}.yaml").read_text(encoding="utf-8")


def load_rulebook(name: str, folder: Path = Path(), named_in: str = "--rulebook") -> Rulebook:
    """A built-in rulebook, or a file whose path counts from `folder`."""
    if name.lower() in BUILT_IN:
        return _parse(built_in_text(name.lower()), name)
    path = folder / name
    if not _exists(path):
        mend = f"Use {', '.join(BUILT_IN)}, or the path of a rulebook file."
        raise InputError(named_in, [Fault("rulebook", f"'{name}' is not known", mend)])
    return _parse(decode(read_bytes(path), str(path))[0], str(path))


def with_figures_to_run_by(rulebook: Rulebook) -> Rulebook:
    """A rulebook without the times that an interlocking needs borrows the HÉV's."""
    lacking = [part for part in PARTS_TO_RUN_BY if not getattr(rulebook, part)]
    if not lacking:
        return rulebook
    spare = load_rulebook("hev")
    return rulebook.model_copy(update={part: getattr(spare, part) for part in lacking})


def brakes_of(rulebook: Rulebook) -> Braking:
    """For timers and warnings, a rulebook with no braking formula borrows the HÉV's."""
    return (rulebook.aspects and rulebook.aspects.braking) or _spare_brakes()


@cache
def _spare_brakes() -> Braking:
    aspects = load_rulebook("hev").aspects
    assert aspects and aspects.braking
    return aspects.braking


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # a name too long to be a path
        return False


def _parse(text: str, file: str) -> Rulebook:
    data, faults = document.parse(text, file)
    require_kind(data, file, "rulebook")
    return rulebook_from(data, file, faults)


def rulebook_from(data: dict[str, Any], file: str, faults: list[Fault]) -> Rulebook:
    data = tidy(data, Rulebook, faults)
    require_format(data, file, FORMAT)
    rulebook, more = validate(Rulebook, data)
    if rulebook is None or faults:
        raise InputError(file, faults + more)
    return rulebook

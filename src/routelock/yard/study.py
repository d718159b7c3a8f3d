"""Read a yard file, and work it out."""

from collections.abc import Iterator
from pathlib import Path

from routelock.base import document
from routelock.base.document import line_of
from routelock.base.files import decode, read_bytes
from routelock.base.findings import Fault, InputError
from routelock.base.kinds import require_kind
from routelock.base.validation import dotted, require_format, tidy, validate
from routelock.yard.hump import Hump
from routelock.yard.results import Yard
from routelock.yard.schema import YardFile
from routelock.yard.shunting import add_shunting


def study_file(path: Path) -> Yard:
    data, faults = document.parse(decode(read_bytes(path), str(path))[0], str(path))
    require_kind(data, str(path), "yard study")
    data = tidy(data, YardFile, faults)
    require_format(data, str(path), 1)
    entry, more = validate(YardFile, data)
    for where, problem, mend in _faults(entry) if entry else ():
        faults.append(Fault(dotted(where), problem, mend, line_of(data, where)))
    if entry is None or faults:
        raise InputError(str(path), faults + more)
    yard = Yard(entry.name or path.stem)
    if entry.hump:
        Hump(entry.hump).add_to(yard)
    if entry.shunting:
        add_shunting(yard, entry.shunting)
    return yard


def _faults(entry: YardFile) -> Iterator[tuple[list[str], str, str]]:
    hump, shunting = entry.hump, entry.shunting
    if not hump and not (shunting and (shunting.half_trips or shunting.kicking)):
        yield [], "has nothing to work out", "Add 'hump', or 'shunting' with half_trips or kicking."
    if hump:
        if hump.profile[0].gradient >= 0:
            yield (
                ["hump", "profile"],
                "does not fall from the crest",
                "A falling gradient is negative.",
            )
        length_m = sum(each.length for each in hump.profile)
        farthest = max(
            hump.good.target, hump.bad.target, *(case.reach for case in hump.cases.values())
        )
        if farthest > length_m:
            yield (
                ["hump", "profile"],
                f"ends at {length_m:g} m, before {farthest:g} m",
                "Add the sorting track.",
            )
    if shunting and not shunting.forces and (shunting.kicking or not shunting.norm):
        yield ["shunting"], "lacks 'forces'", "Add them; the source gives no values."
    if norm := shunting and shunting.norm:
        forms = (norm.a, norm.b), (norm.alpha, norm.beta)
        counts = [sum(each is not None for each in form) for form in forms] + [
            2 * bool(norm.observed)
        ]
        if sorted(counts) != [0, 0, 2]:
            yield (
                ["shunting", "norm"],
                "is not one whole norm",
                "Give a and b, or alpha and beta, or observed.",
            )
        elif len({wagons for wagons, _ in norm.observed}) == 1:
            yield (
                ["shunting", "norm"],
                "has observations of one size only",
                "Add one with more wagons.",
            )

"""Write a set of files all at once, or not at all."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from routelock.base.findings import Fault, InputError


@contextmanager
def staged(
    folder: Path, inputs: Iterable[Path] = (), outdated: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` once all are written.

    `outdated` are files of an earlier run, which must not stay beside the new ones.
    """
    made = [path for path in (folder, *folder.parents) if not _exists(path)]
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".routelock-", dir=folder))
        (scratch / "new").mkdir()
        yield scratch / "new"
        _swap(folder, scratch, {path.resolve() for path in inputs}, outdated)
        made = []
    except OSError as error:
        mend = "Choose a place that can be written, and close any program that has the files open."
        raise InputError(
            str(folder), [Fault("output", f"cannot be written ({error.strerror})", mend)]
        ) from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        for path in made:
            with suppress(OSError):
                path.rmdir()


def _exists(path: Path) -> bool:
    with suppress(OSError):
        return path.exists()
    return False


def _swap(folder: Path, scratch: Path, inputs: set[Path], outdated: Iterable[str]) -> None:
    fresh = [
        p.relative_to(scratch / "new") for p in sorted((scratch / "new").rglob("*")) if p.is_file()
    ]
    old = [folder / name for name in dict.fromkeys([*fresh, *map(Path, outdated)])]
    for path in old:
        if path.resolve() in inputs or path.is_dir():
            problem = "is a folder" if path.is_dir() else "is the input, and would be overwritten"
            raise InputError(
                str(path), [Fault("output", problem, "Choose another place for the output.")]
            )
    moves = [(path, scratch / str(count)) for count, path in enumerate(old) if path.exists()]
    moves += [(scratch / "new" / name, folder / name) for name in fresh]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise

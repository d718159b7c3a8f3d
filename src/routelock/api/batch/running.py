"""Hand jobs out, keep each result as it comes, and skip what is done already."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from routelock.api.batch.jobs import DelaysJob, Done, StationJob, in_a_process, packed
from routelock.api.output import staged
from routelock.base.findings import Fault, InputError
from routelock.base.version import __version__

_RECORD = "result.json"


@dataclass(frozen=True)
class Item:
    name: str
    prepare: Callable[
        [], tuple[StationJob | DelaysJob, object]
    ]  # with all that its result depends on


@dataclass(frozen=True)
class Workers:
    jobs: int
    scheduler: str | None = None
    limit_s: float | None = None


def folder_of(name: str) -> str:
    """Safe on any disk, and never the same for two names."""
    safe = re.sub(r"[^\w.-]+", "_", name).strip(".")[:80]
    plain = safe == name and name.casefold() != "summary.csv"
    return (
        name if plain else f"{safe}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}"
    )


@contextmanager
def _doer(workers: Workers) -> Iterator[tuple[Callable[[bytes], Done], int]]:
    """How to have a job done, and how many to keep going."""
    if not workers.scheduler:
        yield lambda job: in_a_process(job, workers.limit_s), workers.jobs
        return
    try:
        from distributed import Client
    except ImportError:
        mend = 'In routelock\'s folder, run: pip install ".[cluster]"'
        raise InputError("--scheduler", [Fault("Dask", "is not installed", mend)]) from None
    try:
        client = Client(workers.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        fault = Fault(workers.scheduler, f"does not answer ({error})", "Check the address.")
        raise InputError("--scheduler", [fault]) from None

    def do(job: bytes) -> Done:
        try:
            done: Done = client.submit(in_a_process, job, workers.limit_s, pure=False).result()
        except Exception as error:  # whatever the cluster met, the other stations go on
            return Done("failed", {"first finding": f"the cluster could not do it: {error!r}"})
        return done

    with client:
        yield do, max(2 * sum(client.nthreads().values()), workers.jobs)


def _hashes(files: Iterable[tuple[str, bytes]]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files}


def _recorded(folder: Path) -> tuple[str | None, Done, list[str]]:
    """The key of a result that is all there, the result, and the files of the last run."""
    try:
        record = json.loads((folder / _RECORD).read_bytes())
        there = [
            n
            for n in record["files"]
            if (folder / n).is_file() and (folder / n).resolve().is_relative_to(folder.resolve())
        ]
        whole = _hashes((name, (folder / name).read_bytes()) for name in there) == record["files"]
        return record["key"] if whole else None, Done(record["result"], dict(record["row"])), there
    except (OSError, ValueError, KeyError, TypeError):
        return None, Done("failed"), []


def _one(item: Item, folder: Path, do: Callable[[bytes], Done]) -> tuple[Done, bool]:
    known, done, outdated = _recorded(folder)
    key = ""
    try:
        job, inputs = item.prepare()
        if (key := hashlib.sha256(json.dumps([__version__, inputs]).encode()).hexdigest()) == known:
            return done, True
        done = do(packed(job))
    except InputError as error:
        done = Done("bad input", {"first finding": str(error)})
    except Exception as error:  # a fault of ours in one station must not end the night's run
        done = Done("failed", {"first finding": repr(error)})
    record = {
        "format": 1,
        "key": key * (done.result != "failed"),
        "result": done.result,
        "row": done.row,
    }
    with staged(folder, (), outdated) as scratch:
        for name, content in done.files.items():
            (scratch / name).parent.mkdir(exist_ok=True)
            (scratch / name).write_bytes(content)
        (scratch / _RECORD).write_bytes(
            json.dumps(record | {"files": _hashes(done.files.items())}, indent=1).encode()
        )
    return Done(done.result, done.row), False


def run_all(
    items: list[Item],
    out: Path,
    workers: Workers,
    progress: Callable[[int, int, str, Done, bool], None],
) -> dict[str, Done]:
    found = {}
    with _doer(workers) as (do, at_once):
        pool = ThreadPoolExecutor(at_once)
        try:
            names = {
                pool.submit(_one, item, out / folder_of(item.name), do): item.name for item in items
            }
            for count, future in enumerate(as_completed(names), 1):
                found[names[future]], resumed = future.result()
                progress(count, len(items), names[future], found[names[future]], resumed)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    return {item.name: found[item.name] for item in items}

"""Global ranking: score whole variants, and sort."""

from collections.abc import Callable, Sequence
from typing import Any

from routelock.design.network import Path
from routelock.design.routes.criteria import (
    ExclusionCounter,
    left_turns,
    lowest_speed_kmh,
    running_time_s,
    straight_run,
)
from routelock.design.routes.stepwise import names
from routelock.design.station import Station

_Criterion = tuple[str, Callable[[list[Path]], Sequence[Any]], float]


def sort_whole(
    station: Station,
    counter: ExclusionCounter | None,
    paths: Sequence[Path],
    train_default: Path | None = None,
) -> tuple[list[Path], str]:
    """The paths best first, and the criterion that parts the first two."""
    rules = station.rulebook.ranking

    def each(score: Callable[[Path], Any]) -> Callable[[list[Path]], list[Any]]:
        return lambda tied: [score(path) for path in tied]

    def for_trains(path: Path) -> bool:
        return all(link.for_trains for link in path)

    def speed(score: Callable[[Path], float]) -> Callable[[list[Path]], list[float]]:
        """Speed does not count between branches that only shunting moves can use."""
        return lambda tied: list(map(score, tied)) if for_trains(tied[0]) else [0] * len(tied)

    middle: dict[str, _Criterion] = {
        "time": ("running time", speed(running_time_s), rules.time_tolerance)
    }
    if counter:
        middle["exclusions"] = "variants excluded", counter.count, 1e-6
    criteria: list[_Criterion] = [
        ("pinned", each(lambda path: _pins_broken(station, path)), 0),
        ("as trains", each(lambda path: path != train_default), 0),
        ("usable by trains", each(lambda path: not for_trains(path)), 0),
        ("lowest speed", speed(lambda path: -lowest_speed_kmh(path)), 0),
        *(middle[name] for name in rules.order if name in middle),
        ("straight soonest", each(lambda path: -straight_run(path)), 0),
        ("right-hand branch", each(left_turns), 0),
    ]
    bands, decided_by = [list(paths)], ""
    for name, score, tolerance in criteria:
        bands = [part for band in bands for part in _bands(band, score, tolerance)]
        if not decided_by and len(bands[0]) == 1 and len(paths) > 1:
            decided_by = name
    return [path for band in bands for path in band], decided_by


def _bands(
    tied: list[Path], score: Callable[[list[Path]], Sequence[Any]], tolerance: float
) -> list[list[Path]]:
    """Split by one criterion. A band holds what is within the tolerance of its best member."""
    if len(tied) == 1:
        return [tied]
    bands: list[list[Path]] = []
    best = None
    for value, path in sorted(zip(score(tied), tied, strict=True), key=lambda pair: pair[0]):
        if best is None or (value - best > tolerance if tolerance else value != best):
            best = value
            bands.append([])
        bands[-1].append(path)
    return bands


def _pins_broken(station: Station, path: Path) -> int:
    return sum(
        any(
            later.head.role == "trailing" and names(pin, link.tail, later.head)
            for later in path[at:]
        )
        for pin in station.layout.pins
        for at, link in enumerate(path)
        if link.tail.role == "facing"
        and pin.parting in (link.tail.name, link.tail.node)
        and link.choice[1] != pin.leg
    )

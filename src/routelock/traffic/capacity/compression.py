"""UIC 406: push a timetable's stairways together, keeping their order."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Any

import numpy as np

from routelock.traffic.capacity.blocking import Key, Recorded, against
from routelock.traffic.capacity.headways import Meetings

Compressed = tuple[list[float], float]  # the new starts, and the time taken
_Timed = Sequence[tuple[str, float]]
_Headways = Mapping[tuple[str, str], float]


def _earliest(gaps: Any) -> Any:
    """Starts with at least `gaps[i, j]` from i to j. None if the gaps contradict each other."""
    starts = np.zeros(len(gaps))
    for _ in range(len(gaps) + 2):
        before = starts.copy()
        for j in range(len(gaps)):
            starts[j] = max(starts[j], (starts + gaps[:, j]).max())
        if np.allclose(before, starts, rtol=0, atol=1e-6):
            return starts - starts[0]
    return None


def compress(trains: _Timed, headways: _Headways, meetings: Meetings) -> Compressed | None:
    """Of patterns with their starts in order, each running as it would alone.

    Where trains cross or overtake, each thing keeps the order in which they use it. None if no
    timing keeps that order, as one of them has to wait or to take another track.
    """
    gaps = np.full((len(trains), len(trains)), -inf)
    turns = {
        pair: max(((a + b) / 2 for a, b, _ in own), default=-inf) for pair, own in meetings.items()
    }
    for i, (one, start) in enumerate(trains):
        for j, (other, later) in enumerate(trains[i + 1 :], i + 1):
            if later - start >= turns[one, other] or later - start >= headways[one, other]:
                gaps[i, j] = headways[one, other]
                continue
            own = meetings[one, other]
            gaps[i, j] = max([0, *(b for a, b, _ in own if (a + b) / 2 <= later - start + 1e-6)])
            gaps[j, i] = max(
                (-a for a, b, _ in own if (a + b) / 2 > later - start + 1e-6), default=-inf
            )
    return None if (starts := _earliest(gaps)) is None else _closed(starts, trains, headways)


def one_after_another(trains: _Timed, headways: _Headways) -> Compressed:
    """Each follows all before it whole, with no crossing or overtaking."""
    starts = np.zeros(len(trains))
    for j, (other, _) in enumerate(trains[1:], 1):
        starts[j] = max(starts[i] + headways[one, other] for i, (one, _) in enumerate(trains[:j]))
    return _closed(starts, trains, headways)


def _closed(starts: Any, trains: _Timed, headways: _Headways) -> Compressed:
    """The time taken is up to when the first train could start again."""
    again = (
        float(own) + headways[one, trains[0][0]]
        for own, (one, _) in zip(starts, trains, strict=True)
    )
    return starts.tolist(), max(again)


def _uses_as_run(run: Recorded, numbers: Sequence[str]) -> Iterator[tuple[Any, Any]]:
    """Each two ways of use that clash, as rows of a train's index, a beginning and an end."""
    index = {number: count for count, number in enumerate(numbers)}
    rows: dict[Key, list[tuple[int, float, float]]] = {}
    for train in (train for train in run.trains if train.entered):
        for key, uses in run.uses(train).items():
            rows.setdefault(key, []).extend(
                (index[leg.train], begins if key[0] == "occupied section" else leg.granted, ends)
                for begins, ends, leg in uses
            )
    columns = {key: np.array(own).T for key, own in rows.items()}
    for key, own in columns.items():
        yield from ((own, columns[other]) for other in against(key) if other in columns)


def compress_as_run(run: Recorded, trains: Mapping[str, float]) -> Compressed:
    """Each train keeps the routes and the waits that it had in the run. `trains` are in order."""
    due = np.array(list(trains.values()))
    # No train starts before an earlier one, and none is asked to leave more room than it had.
    gaps = np.where(np.tri(len(due), k=-1, dtype=bool).T, 0.0, -inf)
    after_first = np.zeros(len(due))
    for (ones, begins, ends), (others, later, until) in _uses_as_run(run, list(trains)):
        i, j = ones.astype(int)[:, None], others.astype(int)[None, :]
        lacking = ends[:, None] - later[None, :]
        earlier = (i != j) & ((begins + ends)[:, None] <= (later + until)[None, :])
        least = np.where(earlier, np.minimum(lacking, 0) + due[j] - due[i], -inf)
        np.maximum.at(gaps, (i, j), least)
        repeat = np.where(j == 0, lacking + due[0] - due[i], -inf).max(axis=1)
        np.maximum.at(after_first, i[:, 0], repeat)
    starts = _earliest(gaps)  # the run's own starts keep every gap
    return starts.tolist(), float((starts + after_first).max())

"""Does each destination stay locked until the train can have stopped (4.6.65-K, 4.6.66-K)?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from routelock.base.findings import Finding
from routelock.base.units import metres, to_mm
from routelock.check.braking import lost_to_braking_s
from routelock.check.paths import Path, Traced
from routelock.check.reach import Reach
from routelock.check.rows import Table, rounded_up
from routelock.layout.ids import SectionId, SignalId, Stretch
from routelock.plan.dependencies import Release
from routelock.rulebook.load import with_figures_to_run_by
from routelock.rulebook.model import ReleaseTime


def _subject(row: Release) -> str:
    after = f" after {row.cleared}" if row.cleared else ""
    return f"release of {row.signal} in {row.occupied}{after}, over {metres(row.length_mm)} m"


_RELEASES = Table[Release]("check-timer", _subject)


def release_faults(reach: Reach, routes: Sequence[Traced]) -> Iterator[Finding]:
    ground = reach.ground
    times = ground.rulebook.destination_release or ()
    longest_s: dict[Release, float] = {}
    judged = set()
    for route, path in routes:
        if not times or route.kind != "train" or route.end not in ground.layout.signals:
            continue
        run_over = {name for piece in path for name in piece.sections}.difference(route.fouls)
        claimed = [name for name in route.sections if name in run_over]
        if not claimed:
            continue  # it has no length, or its path has failed already
        last = claimed[-1]
        point = next((piece.passage for piece in reversed(path) if piece.passage), None)
        cleared = ground.section_of_node(point.node) if point else None
        if cleared == last:
            cleared = None
        run_up = _run_up(reach, path, cleared, last)
        if (route.end, cleared, run_up) not in judged:
            judged.add((route.end, cleared, run_up))
            length_mm = sum(part.length_mm for _, part in run_up)
            row = Release(SignalId(route.end), cleared, last, length_mm, 0)
            stopping_s = _stopping_s(reach, [part for name, part in run_up if name == last])
            longest_s[row] = max(longest_s.get(row, 0), _least_s(times, length_mm), stopping_s)
    due = [replace(row, seconds=seconds) for row, seconds in longest_s.items()]
    return _RELEASES.compare(ground.plan.releases, [*due, *_of_first_signals(reach)])


def _of_first_signals(reach: Reach) -> Iterator[Release]:
    """A train from the line is timed by the general setting, unless that is too short for it."""
    times = with_figures_to_run_by(reach.ground.rulebook).destination_release or ()
    for _, signal, run in reach.runs_in():
        shares = [share for stretch in run for share in reach.parts(stretch) if share[1].length_mm]
        track = []
        last = shares[-1][0] if shares else None
        while shares and shares[-1][0] == last:
            track.append(shares.pop()[1])
        seconds = _stopping_s(reach, track)
        if last and all(row.seconds < seconds for row in times):
            yield Release(signal.id, None, last, sum(part.length_mm for part in track), seconds)


def _run_up(
    reach: Reach, path: Path, cleared: SectionId | None, last: SectionId
) -> tuple[tuple[SectionId, Stretch], ...]:
    """The track from the signal back to the last point's section, or over the last section alone.

    The sliver between the signal and a detector just before it counts with the last section.
    """
    found, in_sliver = [], True
    for piece in reversed(path):
        for name, part in reversed(list(reach.parts(piece.stretch))):
            if in_sliver:
                found.append((last, part))
                in_sliver = name != last
            elif name == cleared or (cleared is None and name != last):
                return tuple(found)
            else:
                found.append((name, part))
    return tuple(found)


def _least_s(times: Sequence[ReleaseTime], length_mm: int) -> float:
    for row in times:
        if row.up_to is None or length_mm <= to_mm(row.up_to):
            return row.seconds
    return max(row.seconds for row in times)


def _stopping_s(reach: Reach, backwards: Sequence[Stretch]) -> float:
    """The run over the last section at its limits, and what braking at its end adds to that."""
    ground = reach.ground
    limits = [limit for part in backwards for limit in ground.speeds.along(part)]
    fastest_kmh = max((limit.speed_kmh for limit in limits), default=0)
    braking_s = lost_to_braking_s(ground, fastest_kmh, min(0, ground.gradients.lowest(backwards)))
    return rounded_up(sum(limit.seconds for limit in limits) + braking_s, 1)

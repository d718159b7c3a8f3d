"""Is each trough real, and decided as the criteria say? Does its exclusion bar the detour?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from routelock.base.findings import Finding
from routelock.check.criteria import SharedSections, for_trains, is_named, running_time_s
from routelock.check.ground import Ground
from routelock.check.paths import Path, lowest_kmh, passages, piece_of, point_name
from routelock.check.rows import Table
from routelock.check.speeds import Limit
from routelock.layout.ids import OPPOSITE, Port, Position, Spot, Stretch, TrackId, opposite
from routelock.plan.model import Exclusion, Trough

_EXCLUSIONS = Table[Exclusion](
    "check-rank",
    lambda row: f"exclusion at {row.trailing} of {row.parting} {row.leg}",
    key=lambda row: (row.trailing, row.parting, row.leg, frozenset(row.kinds)),
)
_MOST_READINGS = 64  # of one list of tracks; each track that returns to its node doubles them
_UNCOUNTED = None  # a score that the plan's list of routes does not give

# A criterion, the scores of the default and the detour with the lower the better, a tolerance.
_Score = tuple[str, tuple[float, float] | None, float]


class Troughs:
    """Judges the decisions of stepwise ranking, one trough at a time."""

    def __init__(self, ground: Ground, shared: SharedSections) -> None:
        self.ground = ground
        self.layout = ground.layout
        self.shared = shared
        self.rules = ground.rulebook.ranking
        self.rows = ground.plan.troughs
        self._of_trains = {(t.parting, t.meeting): t for t in self.rows if "train" in t.kinds}
        self._facing = {
            (point_name(Port(node.id, way.entry)), way.facing[1]): way
            for node in self.layout.nodes.values()
            for way in node.passages
            if way.facing
        }

    def faults(self) -> Iterator[Finding]:
        for trough in self.rows:
            if problem := self._problem(trough):
                subject = f"trough from {trough.parting} to {trough.meeting}"
                yield Finding("error", "check-rank", subject, problem)
        if "exclusions" not in self.ground.plan.left_out:
            due = [
                Exclusion(t.kinds, t.meeting, t.parting, OPPOSITE[t.default_leg]) for t in self.rows
            ]
            yield from _EXCLUSIONS.compare(self.ground.plan.exclusions, due)

    def _problem(self, trough: Trough) -> str | None:
        default = self._branch(trough, trough.default_leg, trough.default_tracks)
        detour = self._branch(trough, OPPOSITE[trough.default_leg], trough.detour_tracks)
        if default is None or detour is None:
            which = "detour" if default else "default"
            return f"the tracks of its {which} do not lead from that leg to {trough.meeting}"
        if default[-1].passage == detour[-1].passage:
            return f"its branches join before {trough.meeting}"
        if not trough.kinds or ("train" in trough.kinds and not for_trains(default + detour)):
            return "it is not for the kinds of move that can use both branches"
        for criterion, scores, tolerance in self._scores(trough, default, detour):
            if scores is _UNCOUNTED:
                if trough.criterion in (criterion, "consistency"):
                    return None
            elif abs(scores[0] - scores[1]) > tolerance:
                return self._against(trough, criterion, scores[0] < scores[1])
        return None

    def _against(self, trough: Trough, criterion: str, default_wins: bool) -> str | None:
        if trough.criterion == "consistency":
            # A decision is turned only to agree with another at the same trailing point.
            rivals = [t for t in self.rows if t.meeting == trough.meeting and t is not trough]
            if rivals and not default_wins and criterion not in ("pinned", "as trains"):
                return None
        elif not default_wins:
            return f"its detour should be the default, by the criterion '{criterion}'"
        if trough.criterion != criterion:
            return f"it is decided by '{criterion}', not by '{trough.criterion}'"
        return None

    def _branch(self, trough: Trough, leg: Position, tracks: Sequence[TrackId]) -> Path | None:
        """From the facing point to the trailing one, with both."""
        layout, first = self.layout, self._facing.get((trough.parting, leg))
        if first is None:
            return None
        spot = layout.leave(Port(first.node, first.exit))
        if tracks and spot.track != tracks[0]:
            return None
        tip = layout.leave(Port(first.node, first.entry)).turned()
        point = piece_of(self.ground, Stretch.between(tip, tip.at_mm), first)
        own_limit = (Limit(0, first.speed_kmh),) if first.speed_kmh else ()
        # A track that returns to its own node can be entered by either end, so there may be two.
        readings: list[tuple[Path, Spot]] = [
            ((replace(point, limits=own_limit, for_trains=True),), spot)
        ]
        # The curve of a slip is a branch with no track.
        for following in (*tracks[1:], None) if tracks else ():
            readings = [
                ((*path, piece_of(self.ground, layout.ahead(spot), way)), onward)
                for path, spot in readings
                for way, onward in layout.ways_on(spot)
                if following in (None, onward.track)
            ][:_MOST_READINGS]
        whole = (path for path, _ in readings if path[-1].meeting == trough.meeting)
        return next(filter(_can_be_set, whole), None)

    def _scores(self, trough: Trough, default: Path, detour: Path) -> Iterator[_Score]:
        def each(score: Callable[[Path], float]) -> tuple[float, float]:
            return score(default), score(detour)

        def taking(leg: str) -> tuple[float, float]:
            return (0, 1) if trough.default_leg == leg else (1, 0)

        for pin in self.layout.pins:
            if is_named(pin.parting, trough.parting) and is_named(pin.meeting, trough.meeting):
                yield "pinned", taking(pin.leg), 0
        yield "usable by trains", each(lambda path: not for_trains(path)), 0
        # From here on trains can use both branches, or neither. Then speed does not count.
        timed = for_trains(default)
        trains = self._of_trains.get((trough.parting, trough.meeting))
        if timed and trains and "train" not in trough.kinds:
            yield "as trains", taking(trains.default_leg), 0
        if timed:
            yield "lowest speed", each(lambda path: -lowest_kmh(path)), 0
        for criterion in self.rules.order:
            if criterion == "time" and timed:
                seconds = each(lambda path: round(running_time_s(path), 2))
                yield "running time", seconds, self.rules.time_tolerance + 1e-9
            elif criterion == "exclusions" and self._counts_exclusions(default + detour):
                counts = each(self.shared.excluded_by) if self.shared.can_count else _UNCOUNTED
                yield "variants excluded", counts, 1e-6
        yield "straight soonest", each(lambda path: not passages(path)[-1].straight), 0
        yield "right-hand branch", taking("right"), 0

    def _counts_exclusions(self, branches: Path) -> bool:
        """Not where a branch holds a main signal, unless the rulebook says so."""
        mains = (
            signal
            for piece in branches
            if piece.length_mm
            for signal in self.layout.signals_on[piece.stretch.track]
            if signal.spot.forward == piece.stretch.forward and self.ground.governs(signal, "train")
        )
        return self.rules.exclusions_for_composites or not any(mains)


def _can_be_set(path: Path) -> bool:
    locks = {lock for way in passages(path) for lock in way.locks}
    return locks.isdisjoint(map(opposite, locks))

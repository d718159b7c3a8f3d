"""Automatic working: does each signal ask for the right route, early enough?"""

from collections.abc import Iterator, Mapping, Sequence

from routelock.base.findings import Finding
from routelock.check.paths import Traced, lowest_kmh, passages
from routelock.check.reach import Reach
from routelock.check.rows import Table, rounded_up
from routelock.check.speeds import mm_per_s
from routelock.layout.ids import SectionId, SignalId
from routelock.layout.objects import Signal
from routelock.plan.dependencies import Automatic, StrikeIn

_AUTOMATICS = Table[Automatic](
    "check-automatic", lambda row: f"automatic working of {row.signal}", labels=("remark",)
)


def automatic_faults(
    reach: Reach,
    routes: Sequence[Traced],
    announced_from: Mapping[str, Mapping[SignalId, int]],
    strike_ins: Sequence[StrikeIn],
) -> Iterator[Finding]:
    ground, signals = reach.ground, reach.layout.signals
    defaults: dict[SignalId, list[Traced]] = {}
    for route, path in routes if ground.rulebook.sighting else ():
        if route.kind == "train" and route.rank == 0:
            defaults.setdefault(route.start, []).append((route, path))
    due = []
    for name, own in defaults.items():
        signal = signals[name]
        *_, (_, behind) = reach.layout.plain_ahead(signal.spot.turned())
        if reach.node_ahead(behind).type == "buffer":
            continue  # the exit of a dead-end track (5.5.1-K)
        # The signal must be clear by the time that a driver first learns of it.
        distances_mm = [reach.sight_mm(signal)]
        for other, distance_mm in announced_from.get(name, {}).items():
            distances_mm.append(distance_mm + reach.sight_mm(signals[other]))
        for row in strike_ins:
            if row.signal == name and row.chosen:
                distances_mm.append((row.actual_mm or row.required_mm or 0) - row.to_road_mm)
        due.append(_row(reach, signal, own, max(distances_mm)))
    return _AUTOMATICS.compare(ground.plan.automatics, due)


def _row(reach: Reach, signal: Signal, defaults: Sequence[Traced], clear_at_mm: int) -> Automatic:
    def is_marked(end: str) -> bool:
        found = reach.layout.signals.get(SignalId(end))
        return found is not None and found.automatic_end

    def fastest_then_straightest(traced: Traced) -> tuple[float, int]:
        return -lowest_kmh(traced[1]), len([way for way in passages(traced[1]) if not way.straight])

    offered = [traced for traced in defaults if is_marked(traced[0].end)] or defaults
    route, _ = min(offered, key=fastest_then_straightest)
    run_on = reach.ground.rulebook.run_on
    throwing_mm = 0.0
    if run_on and route.points:
        throwing_mm = mm_per_s(reach.line_kmh(signal)) * run_on.throw_time
    distance_mm = int(rounded_up(round(clear_at_mm + throwing_mm), 1000))
    others = tuple(other.id for other, _ in offered if other is not route)
    trigger = _trigger(reach, signal, distance_mm)
    return Automatic(signal.id, route.id, others, distance_mm, trigger, signal.start_check)


def _trigger(reach: Reach, signal: Signal, distance_mm: int) -> tuple[SectionId, ...]:
    """On each approach for trains, the section at that distance, or the last if it ends sooner."""
    back, found = signal.spot.turned(), []
    for reached in reach.track(back, distance_mm, for_trains=True):
        if reached.far_mm >= distance_mm or not reach.onward(reached.stretch, for_trains=True):
            found += [name for name, _ in reach.ground.sections(reached.stretch)[-1:]]
    return tuple(dict.fromkeys(found or reach.sections(back, 1)))

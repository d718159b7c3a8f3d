"""Can a train set off over a level crossing, or wait on one, with no route to shut it?"""

from collections.abc import Iterator
from functools import cached_property

from routelock.base.findings import Finding
from routelock.check.crossings import places_of, short_warning
from routelock.check.reach import Reach
from routelock.layout.ids import Spot, Stretch
from routelock.layout.lines import open_lines
from routelock.layout.objects import Signal


class StandingTrains:
    """Looks back from each signal for a road on which, or behind which, a train may stand."""

    def __init__(self, reach: Reach) -> None:
        self.reach, self.ground, self.layout = reach, reach.ground, reach.layout

    def warnings(self) -> Iterator[Finding]:
        for signal in self.layout.signals.values() if self.layout.level_crossings else ():
            if self.ground.starts(signal, "train"):
                yield from self._roads_behind(signal)
        for crossing in self.layout.level_crossings:
            for name in self._signals_within(places_of(crossing), crossing.half_length_mm):
                yield short_warning(crossing.id, f"signal {name} stands on the road")

    def _signals_within(self, spots: list[Spot], length_mm: int) -> list[str]:
        found = (
            signal.id
            for spot in spots
            for near_mm, stretch in self.reach.track(spot, length_mm)
            for offset_mm, signal in self.layout.signals_along(stretch)
            if near_mm + offset_mm < length_mm
            and (self.ground.governs(signal, "train") or self.ground.governs(signal, "shunt"))
        )
        return list(dict.fromkeys(found))

    def _roads_behind(self, signal: Signal) -> Iterator[Finding]:
        for _, back in self.layout.plain_ahead(signal.spot.turned()):
            for at_mm, crossing in self.layout.crossings_on[back.track]:
                road = Spot(back.track, at_mm, back.forward)
                if back.holds(at_mm) and self._trains_start_beyond(road):
                    message = f"a train that sets off towards signal {signal.id} finds it open"
                    yield short_warning(crossing.id, message)

    def _trains_start_beyond(self, road: Spot) -> bool:
        """`road` looks away from the signal. A signal for the train on that side shuts the road."""
        in_station = not any(s.track == road.track and s.holds(road.at_mm) for s in self._open_line)
        by_a_platform = False
        for _, back in self.layout.plain_ahead(road):
            towards = self._offsets_mm(back, self.reach.train_signals(back.turned()))
            away = self._offsets_mm(back, self.reach.train_signals(back))
            if towards and min(towards) <= min(away, default=back.length_mm):
                return False
            if away:
                return in_station or away[min(away)].type == "buffer_stop"
            by_a_platform |= any(back.shares_track_with(p.stretch) for p in self.layout.platforms)
        end = self.reach.node_ahead(back)
        dead_end = end.type == "buffer" and "train" not in end.no_end
        return dead_end or (in_station and by_a_platform)

    @staticmethod
    def _offsets_mm(stretch: Stretch, signals: list[Signal]) -> dict[int, Signal]:
        return {stretch.offset_mm(signal.spot.at_mm): signal for signal in signals}

    @cached_property
    def _open_line(self) -> list[Stretch]:
        signals = self.layout.signals.values()
        stops = {signal.id for signal in signals if self.ground.governs(signal, "train")}
        return [stretch for _, part in open_lines(self.layout, stops) for stretch in part]

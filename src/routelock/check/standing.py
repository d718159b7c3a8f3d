"""Can a move set off over a level crossing, or wait on one, with no route to shut it?"""

from collections.abc import Iterator
from functools import cached_property

from routelock.base.findings import Finding
from routelock.check.crossings import short_warning
from routelock.check.reach import Reach
from routelock.layout.ids import KINDS, Kind, Spot, Stretch
from routelock.layout.lines import outside_stations
from routelock.layout.objects import Signal


class StandingTrains:
    """Looks back from each signal for a road on which, or behind which, a move may stand."""

    def __init__(self, reach: Reach) -> None:
        self.reach, self.ground, self.layout = reach, reach.ground, reach.layout

    def warnings(self) -> Iterator[Finding]:
        for signal in self.layout.signals.values() if self.layout.level_crossings else ():
            for kind in (kind for kind in KINDS if self.ground.starts(signal, kind)):
                yield from self._roads_behind(signal, kind)
        for crossing in self.layout.level_crossings:
            for name in self._signals_within(crossing.spots, crossing.half_length_mm):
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

    def _roads_behind(self, signal: Signal, kind: Kind) -> Iterator[Finding]:
        for _, back in self.layout.plain_ahead(signal.spot.turned()):
            for at_mm, crossing in self.layout.crossings_on[back.track]:
                road = Spot(back.track, at_mm, back.forward)
                if back.holds(at_mm) and self._moves_start_beyond(road, kind):
                    message = f"a move that sets off towards signal {signal.id} finds it open"
                    yield short_warning(crossing.id, message)

    def _moves_start_beyond(self, road: Spot, kind: Kind) -> bool:
        """`road` looks away from the signal. A signal for the move on that side shuts the road."""
        in_station = not any(s.track == road.track and s.holds(road.at_mm) for s in self._open_line)
        platforms = [p.stretch for p in self.layout.platforms if in_station and kind == "train"]
        for _, whole in self.layout.plain_ahead(road):
            guards_mm = [mm for mm, _ in self._governing(whole, kind, forward=not whole.forward)]
            back = self.layout.clipped(whole.start, min(guards_mm, default=whole.length_mm))
            turns_at = [signal for _, signal in self._governing(back, kind, forward=whole.forward)]
            if any(in_station or signal.type == "buffer_stop" for signal in turns_at):
                return True
            if any(back.shares_track_with(platform) for platform in platforms):
                return True
            if guards_mm:
                return False
        end = self.reach.node_ahead(whole)
        return end.type == "buffer" and kind not in end.no_end

    def _governing(self, stretch: Stretch, kind: Kind, forward: bool) -> list[tuple[int, Signal]]:
        return [
            (offset_mm, signal)
            for offset_mm, signal in self.layout.signals_along(stretch)
            if signal.spot.forward == forward and self.ground.governs(signal, kind)
        ]

    @cached_property
    def _open_line(self) -> list[Stretch]:
        signals = self.layout.signals.values()
        stops = {signal.id for signal in signals if self.ground.governs(signal, "train")}
        return outside_stations(self.layout, stops)

"""The layout's speed limits along the steps of the model."""

import math
from collections.abc import Iterable, Iterator, Sequence

from routelock.base.units import to_mm
from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Step
from routelock.interlocking.site import Site
from routelock.layout.ids import SignalId
from routelock.layout.speeds import Speeds

_JUST_BEYOND_MM = 1000  # so far beyond a signal may lie the detector to which the model moves it


class Limits:
    """How fast a train may run, and what a signal may show. Nothing here comes from a table."""

    def __init__(self, site: Site) -> None:
        self.layout = site.layout
        self.rulebook = site.rulebook
        self.speeds = Speeds(site.layout, site.plan.sections)

    def _pieces(self, steps: Iterable[Step]) -> list[tuple[int, float]]:
        return [p for step in steps if step.stretch for p in self.speeds.profile(step.stretch)]

    def run_s(self, steps: Iterable[Step]) -> float:
        """The least time in which a train runs over them."""
        return sum(mm / 1000 / (speed_kmh / 3.6) for mm, speed_kmh in self._pieces(steps))

    def signalled_kmh(self, ways: Sequence[Way]) -> float:
        """The most that a signal may show for routes in a row. Endless where `max` is safe.

        Points count where they are slower than the line. Track counts where it is slower than
        that before the signal, but only down to the lowest aspect: less needs a speed board.
        """
        steps = [step for way in ways for step in way.steps]
        legs = (step.passage.speed_kmh for step in steps if step.passage)
        points_kmh = min((speed for speed in legs if speed), default=math.inf)
        tracks = (self.layout.tracks[step.stretch.track] for step in steps if step.stretch)
        line_kmh = max((track.speed_kmh or 0 for track in tracks), default=0)
        limits = [points_kmh] if points_kmh < line_kmh else []
        slowest_kmh = min([points_kmh, *self._track_speeds(steps)])
        if slowest_kmh < self._approach_kmh(ways[0].route.start):
            aspects = self.rulebook.aspects
            lowest_kmh = min(step.speed for step in aspects.steps) if aspects else 0
            limits.append(max(slowest_kmh, lowest_kmh))
        return min(limits, default=math.inf)

    def _track_speeds(self, steps: Sequence[Step]) -> Iterator[float]:
        """Less the ends, where the model may have moved a signal to its detector."""
        pieces = self._pieces(steps)
        first_mm = to_mm(self.rulebook.detection.before_signal)
        last_mm = sum(length_mm for length_mm, _ in pieces) - _JUST_BEYOND_MM
        at_mm = 0
        for length_mm, speed_kmh in pieces:
            if at_mm < last_mm and at_mm + length_mm > first_mm:
                yield speed_kmh
            at_mm += length_mm

    def _approach_kmh(self, name: SignalId) -> float:
        """The limit just before a signal. With no track before it, that of its own track."""
        back = self.layout.signals[name].spot.turned()
        before = [stretch.turned() for _, stretch in self.layout.reach(back, 1)]
        solid = [stretch for stretch in before if stretch.length_mm] or before[:1]
        return max(speed for stretch in solid for _, speed in self.speeds.profile(stretch))

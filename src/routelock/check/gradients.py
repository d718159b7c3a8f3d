"""Gradients, read from the layout's zones apart from the design's reading."""

from collections.abc import Iterable

from routelock.layout.ids import Stretch, TrackId
from routelock.layout.model import Layout


class Gradients:
    """Each track in slopes, per mille and rising forward. Track with no gradient given is level."""

    def __init__(self, layout: Layout) -> None:
        self._slopes: dict[TrackId, list[tuple[Stretch, float]]] = {
            name: [(Stretch(name, 0, track.length_mm), track.gradient or 0)]
            for name, track in layout.tracks.items()
        }
        # Each zone is laid over what is there, so that the first in the file ends on top.
        for zone in reversed(layout.gradients):
            track, low_mm, high_mm, _ = zone.stretch
            slopes = [(zone.stretch, zone.value)]
            for under, rise in self._slopes[track]:
                slopes.append((under._replace(high_mm=min(under.high_mm, low_mm)), rise))
                slopes.append((under._replace(low_mm=max(under.low_mm, high_mm)), rise))
            self._slopes[track] = [slope for slope in slopes if slope[0].length_mm > 0]

    def along(self, stretch: Stretch) -> list[float]:
        """As a train that runs over the stretch meets them: negative falls."""
        rises = [r for slope, r in self._slopes[stretch.track] if slope.shares_track_with(stretch)]
        return rises if stretch.forward else [0 - rise for rise in rises]

    def lowest(self, stretches: Iterable[Stretch]) -> float:
        """That of the piece that falls most."""
        return min((rise for stretch in stretches for rise in self.along(stretch)), default=0)

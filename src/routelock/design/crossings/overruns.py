"""Level crossings that a train reaches if it overruns a signal. No overlap shuts them."""

from collections.abc import Iterator

from routelock.base.findings import Finding, some
from routelock.design.overlaps.lengths import overlap_length
from routelock.design.station import Station


def open_to_overruns(station: Station) -> Iterator[Finding]:
    layout = station.layout
    if not layout.level_crossings:
        return
    widest_mm = max(crossing.half_length_mm for crossing in layout.level_crossings)
    signals_before: dict[str, list[str]] = {}
    for signal in (s for s in layout.signals.values() if s.id in station.stops["train"]):
        overrun_mm = overlap_length(station, signal, "train", "short").length_mm
        for distance_mm, stretch in layout.reach(signal.spot, overrun_mm + widest_mm):
            for at_mm, crossing in layout.crossings_on[stretch.track]:
                to_road_mm = distance_mm + stretch.offset_mm(at_mm) - crossing.half_length_mm
                if stretch.holds(at_mm) and to_road_mm < overrun_mm:
                    signals_before.setdefault(crossing.id, []).append(signal.id)
    for name, signals in signals_before.items():
        names = some(dict.fromkeys(signals))
        message = f"a train that overruns {names} can reach it while it is open"
        yield Finding("note", "overlap-crossing", f"level crossing {name}", message)

"""The times that the panel counts down. Each is the one that applies as things stand."""

from collections.abc import Iterator
from typing import cast

from routelock.interlocking.elements import Destination
from routelock.interlocking.running.core import Core
from routelock.layout.ids import KINDS, SignalId


def countdowns(core: Core) -> dict[str, int]:
    """Whole seconds left, by the signal or end at which they are shown."""
    found: dict[str, int] = {}
    for where, due_ms in _running(core):
        seconds = -((core.clock.now_ms - due_ms) // 1000)  # rounded up
        found[where] = max(found.get(where, 0), seconds)
    return found


def _running(core: Core) -> Iterator[tuple[str, int]]:
    """Where each is shown, and when it ends."""
    ends = {element.name: element.destination for element in core.site.elements if element.last}
    releases: dict[Destination, list[int]] = {}
    for (timer, first, *rest), due in core.running.items():
        if timer == "call-on":
            yield first, due.at_ms
        elif timer == "signal delay":
            yield rest[0], due.at_ms
        elif timer == "at stop":
            if (freed_ms := _withdrawn_at_ms(core, SignalId(first))) is not None:
                yield first, freed_ms
        elif timer == "destination":
            releases.setdefault(ends[first], []).append(due.at_ms)
        elif timer == "forced release":
            end = cast(Destination, (first, *rest))
            # A route that no move has entered is withdrawn as well, which may be sooner.
            starts = (w.route.start for w in core.site.ending[end] if core[core.wires.chosen(w)])
            withdrawals = (_withdrawn_at_ms(core, start) for start in starts)
            releases.setdefault(end, []).append(due.at_ms)
            releases[end] += [at_ms for at_ms in withdrawals if at_ms is not None]
    for (name, _), times_ms in releases.items():
        yield name, min(times_ms)


def _withdrawn_at_ms(core: Core, start: SignalId) -> int | None:
    """When a withdrawal frees the route from a signal. A move that enters the route ends it."""
    if not core.holds("withdrawing", start) or core.holds("entered", start):
        return None
    timers: list[tuple[str, ...]] = [("at stop", start, kind) for kind in KINDS]
    if not core[core.logic.routes.approach.occupied(start)]:
        timers.append(("out of sight", start))
    return min((core.running[name].at_ms for name in timers if name in core.running), default=None)

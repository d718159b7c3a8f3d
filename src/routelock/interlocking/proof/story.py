"""A trace in words."""

import re
from collections.abc import Container, Iterable, Iterator

from routelock.interlocking.logic.circuit import Name

_WORDS = {
    "long mode": "the long overlaps are in force",
    "place": "a vehicle stands on {0}",
    "leave": "{0} is left free",
    "select": "overlap {2} is selected",
    "swing": "overlap {2} is swung to {3}",
    "set": "route {0} is set",
    "clear": "signal {0} is asked to clear",
    "throw": "point {0} is thrown {1}",
    "arrive": "point {0} arrives",
    "pass on": "point {0} passes a flank request on",
    "pass": "a {1} move passes {0}",
    "move": "the {0} move leaves {1}",
    "halt": "the {0} move stops on {1}",
    "overrun": "the {1} move overruns signal {0} as far as {3}",
    "withdraw": "the route from {0} is withdrawn",
    "cancel": "the route from {0} is cancelled",
    "force": "the route to {0} is released by force",
    "expire": "timer '{0}' of {1} runs out",
    "cycle by cycle": "from here on, each event follows before the interlocking has settled",
    "settling": "from here on, the interlocking settles after each event again",
    "idle": "a cycle passes",
    "idle before the start": "a cycle passes",
    "report": "the report '{0}' of {1} comes or goes",
}


def can_be_told(event: Name, sorts: Container[str]) -> bool:
    """Whether it is of a known sort, with the words that such an event needs."""
    if event[0] not in _WORDS:
        return event[0] in sorts
    return all(int(place) + 1 < len(event) for place in re.findall(r"\d", _WORDS[event[0]]))


def in_words(event: Name) -> str:
    return _WORDS[event[0]].format(*event[1:]) if event[0] in _WORDS else " ".join(event)


def story(events: Iterable[Name], without_effect: Container[int] = ()) -> Iterator[str]:
    """A run from cell to cell is told once, by where it ends."""
    running = None
    for place, event in enumerate(events):
        if place in without_effect:
            yield from [running] if running else ()
            running = None
            yield f"(not possible now, or so already: {in_words(event)})"
        elif event[0] == "move":
            running = f"the {event[1]} move runs on past {event[2]}"
        elif event[0] != "leave" or running is None:
            yield from [running] if running else ()
            running = None
            yield in_words(event)
    yield from [running] if running else ()

"""Let a train on only if every train on the layout can still reach its end.

Trains are taken to wait at signals, and to move one at a time. That is how they can always be
worked, so a state that passes is free of deadlock.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from routelock.traffic.paths import Option, Stand

_MOST_STATES, _MOST_FOR_A_PAIR = 500, 100
_State = tuple[Option, ...]  # the last option that each train was given


class Foresight:
    def __init__(self) -> None:
        self._doomed: dict[frozenset[Option], bool] = {}
        self._harmless = defaultdict[Option, set[Option]](set)  # the pairs that are not doomed
        self._answers: dict[tuple[frozenset[Option], int], bool] = {}

    def is_safe(self, moved: Option, others: Sequence[Option], effort: int = 1) -> bool:
        """Where the search is too long, the answer is no."""
        if not moved.stand or not (left := _without_free((moved, *others))):
            return True
        if moved in left and any(self._is_doomed(moved, o) for o in left if o is not moved):
            return False
        if (key := (frozenset(left), effort)) not in self._answers:
            self._answers[key] = bool(self._search(left, _MOST_STATES * effort))
        return self._answers[key]

    def _is_doomed(self, one: Option, other: Option) -> bool:
        """Two trains that cannot both get out, even with the layout to themselves."""
        if (pair := frozenset((one, other))) not in self._doomed:
            self._doomed[pair] = self._search((one, other), _MOST_FOR_A_PAIR) is False
        if not self._doomed[pair]:
            self._harmless[one].add(other)
        return self._doomed[pair]

    def _search(self, start: _State, most: int) -> bool | None:
        """None if it is cut short."""
        seen, pending, known = set[frozenset[Option]](), [iter([start])], len(self._doomed)
        while pending:
            if (state := next(pending[-1], None)) is None:
                pending.pop()
            elif (key := frozenset(state)) not in seen and not self._doomed.get(key):
                seen.add(key)
                if not (state := _without_free(state)):
                    return True
                if len(seen) + (len(self._doomed) - known) // 4 > most:
                    return None
                pending.append(self._following(state))
        for one, other in (key for key in seen if len(key) == 2):
            self._doomed[frozenset((one, other))] = True
            self._harmless[one].discard(other)
            self._harmless[other].discard(one)
        return False

    def _following(self, state: _State) -> Iterator[_State]:
        for index, (stand, taken) in enumerate(_taken(state)):
            for option in stand.options:
                if option.needs & taken:
                    continue
                others = state[:index] + state[index + 1 :]
                if (
                    len(others) < 2
                    or self._harmless[option].issuperset(others)
                    or not any(self._is_doomed(option, other) for other in others)
                ):
                    yield (*others, option)


def _taken(state: Sequence[Option]) -> list[tuple[Stand, int]]:
    """Where each train waits, and what the others stand on. All of them wait somewhere.

    Trains that queue at one signal under moving block leave it in turn.
    """
    stands = [own.stand for own in state if own.stand]
    at: dict[str, int] = {}
    for stand, own in zip(stands, state, strict=True):
        at[stand.signal] = at.get(stand.signal, 0) | own.rests
    once = twice = 0
    for rests in at.values():
        twice |= once & rests
        once |= rests
    return [(stand, twice | once ^ at[stand.signal]) for stand in stands]


def _without_free(state: _State) -> _State:
    """Take away each train that has a free way out, and then those that this frees."""
    trains = [own for own in state if own.stand]
    while trains:
        left = [
            own
            for own, (stand, blocked) in zip(trains, _taken(trains), strict=True)
            if stand.way_out & blocked and not _has_way_out(stand, blocked)
        ]
        if len(left) == len(trains):
            break
        trains = left
    return tuple(trains)


@lru_cache(maxsize=1 << 16)
def _has_way_out(start: Stand, blocked: int) -> bool:
    stands: list[Stand | None] = [start]
    seen = set(stands)
    for stand in stands:
        if stand is None or not stand.way_out & blocked:
            return True
        for option in stand.options:
            if not option.needs & blocked and option.stand not in seen:
                seen.add(option.stand)
                stands.append(option.stand)
    return False

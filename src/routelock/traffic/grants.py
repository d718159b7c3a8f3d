"""Routes that have been set for a train, from then until it passes their signal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from routelock.interlocking.elements import Way
from routelock.interlocking.running.interlocking import Interlocking
from routelock.layout.ids import SignalId
from routelock.traffic.results import Hold
from routelock.traffic.stage import Leg
from routelock.traffic.train import Train
from routelock.trains.protection.base import Post


@dataclass
class Grant:
    train: Train
    leg: Leg
    post: Post | None  # None: where it enters
    cause: str
    cleared: bool = False

    @property
    def is_clear(self) -> bool:
        return self.post.clear if self.post else self.cleared


class Grants:
    def __init__(self, station: Interlocking, cleared: Callable[[Train], object]) -> None:
        self.station, self.clock, self._cleared = station, station.clock, cleared
        self.attended = False  # by an operator at a panel
        self.holds: list[Hold] = []
        self.at: dict[str, Grant] = {}
        for name in station.site.starting:
            station.machine.watch(station.wires.proceed(name, "train"), partial(self._signal, name))

    def _signal(self, name: str, _: bool) -> None:
        if name in self.at:
            self.clock.after(0, partial(self.update, name))

    def update(self, name: str) -> None:
        if not (grant := self.at.get(name)):
            return
        train, post, way = grant.train, grant.post, grant.leg.move.way
        assert way
        if self.station[self.station.wires.proceed(SignalId(name), "train")]:
            if not grant.is_clear:
                self.clear(grant)
        elif grant.cleared and (
            train.inside[way.elements[0].section] or (post and post not in train.ahead)
        ):
            del self.at[name]  # its own train has put it back
        else:
            self._dropped(name, grant, way)

    def _dropped(self, name: str, grant: Grant, way: Way) -> None:
        train, post = grant.train, grant.post
        # One that the operator has put to stop stays so.
        if not self.station.holds("wanted", name) and (
            not self.attended or self.station.waiting_for(way)
        ):
            self.station.give("clear", name)
        if post and post.clear:
            grant.cause = (
                "; ".join(self.station.waiting_for(way)[:1]) or f"signal {name} was put to stop"
            )
            train.signal_changed(post, False)

    def clear(self, grant: Grant) -> None:
        train, leg, now = grant.train, grant.leg, self.clock.now
        if now > leg.needed + 0.5:
            where = grant.post.name if grant.post else train.timings[0].place
            self.holds.append(
                Hold(
                    train.number,
                    where,
                    leg.needed,
                    now - leg.needed,
                    grant.cause or "the route took time to set",
                )
            )
        grant.cleared = True
        if grant.post:
            train.signal_changed(grant.post, True)
        else:
            self.clock.after(train.working.starts - now, train.enter)
        self._cleared(train)

    def uncleared(self, train: Train) -> str:
        for name, grant in self.at.items():
            if grant.train is train and grant.leg.move.way and not grant.is_clear:
                way, station = grant.leg.move.way, self.station
                wrong = [
                    lock for lock in way.route.firm_locks if not station[station.wires.lies(lock)]
                ]
                why = [
                    *station.waiting_for(way)[:1],
                    *(r for x in wrong[:1] for r in station.refusals("throw", *x)),
                ]
                if station.site.ground.berth(way.route.start) in way.route.sections:
                    why.append("the signal has no detector; add one, or set 'add_detectors: true'")
                return f"signal {name} does not clear: {'; '.join(why)}"
        return ""

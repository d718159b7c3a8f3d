"""Automatic route setting. It only asks: the interlocking may refuse every route."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf

from routelock.base.bits import union
from routelock.interlocking.elements import Way
from routelock.interlocking.running.clock import Due
from routelock.interlocking.running.interlocking import Interlocking
from routelock.interlocking.running.requests import Request
from routelock.layout.ids import SignalId, opposite
from routelock.traffic.deadlock import Foresight
from routelock.traffic.following import Leader
from routelock.traffic.grants import Grant, Grants
from routelock.traffic.held_points import held_by, still_to_throw
from routelock.traffic.moves import Move
from routelock.traffic.order import RigidOrder
from routelock.traffic.paths import Option, Stand
from routelock.traffic.setting import SettingTimes
from routelock.traffic.stage import Leg, Stage
from routelock.traffic.train import Train
from routelock.trains.protection.catalogue import SYSTEMS

PATIENCE_S = 120  # then it looks further for another way
LAST_EFFORT = 200  # once nothing moves any more
_SPARE_S, _DETOUR_S = 2, 600


@dataclass
class _Wish:
    stand: Stand
    needed: float
    due: Due | None = None
    cause: str = ""
    choice: tuple[object, Option | None] = (None, None)  # and what it was made under
    offered: bool = False


class Dispatcher:
    def __init__(
        self, station: Interlocking, manual: set[str], order: RigidOrder | None, recover: bool
    ) -> None:
        self.station, self.site, self.clock = station, station.site, station.clock
        self.manual, self.order, self.recover = manual, order, recover
        self.effort = 10  # of the search for a way out, once patience has run out
        self.on_layout: list[Train] = []
        self.wishes: dict[Train, _Wish] = {}
        self.waiting: list[Train] = []
        self.granted: Callable[[Train], object] = lambda _: None
        self.grants, self.setting = Grants(station, self._cleared), SettingTimes(station)
        self._queues: dict[str, list[Train]] = {}  # by signal
        self._last_on: dict[Move, tuple[Train, Stage, Leg, Option]] = {}
        self._foresight, self._version, self._soon = Foresight(), 0, False
        station.at_rest.append(self.wake)

    def expect(self, train: Train, stand: Stand, needed: float) -> None:
        """Ask for its next route as late as will not slow it."""
        wish = self.wishes.setdefault(train, _Wish(stand, needed))
        if train in self.waiting and needed < inf:
            return
        if wish.due:
            wish.due.cancel()
        self.waiting = [other for other in self.waiting if other is not train]
        wish.stand, wish.needed = stand, needed
        if needed < inf and stand.options:
            # One that enters may need the route after its first at once.
            onward = [] if train.last or not (then := stand.options[0].stand) else then.options[:3]
            lead_s = (
                max(self.setting.setup_s(each.move) for each in (*stand.options[:3], *onward))
                + _SPARE_S
            )
            wish.due = self.clock.after(needed - lead_s - self.clock.now, partial(self._ask, train))

    def _ask(self, train: Train) -> None:
        if (wish := self.wishes.get(train)) and not self._try(train, wish, True):
            self.waiting.append(train)
            self.waiting.sort(
                key=lambda own: (-own.working.priority, self.wishes[own].needed - self._late_s(own))
            )
            for after_s in (0, PATIENCE_S):
                self.clock.after(
                    wish.needed + after_s - self.clock.now, partial(self._explain, train, wish)
                )

    def _late_s(self, train: Train) -> float:
        delays = (timing.delay_s for timing in reversed(train.timings))
        return max(
            next((delay for delay in delays if delay is not None), train.working.calls[0].late_s), 0
        )

    def _explain(self, train: Train, wish: _Wish) -> None:
        option = wish.choice[1]
        if (
            self.wishes.get(train) is wish
            and option
            and (way := option.move.way)
            and not wish.cause
        ):
            wish.cause = "; ".join(self.station.requests.obstacles(way, Request([]))[:1])
        self.wake()

    def wake(self) -> None:
        if self.waiting and not self._soon:
            self._soon = True
            self.clock.after(0, self._work)

    def _work(self) -> None:
        self._soon = False
        for train in list(self.waiting):
            if train in self.waiting:
                self._try(train, self.wishes[train], False)

    def changed(self) -> None:
        self._version += 1
        self.wake()

    def forget(self, train: Train) -> None:
        if train in self.on_layout:
            self.on_layout.remove(train)
        if (
            train.last
            and train.last.stand
            and train in (queue := self._queues.get(train.last.stand.signal, []))
        ):
            queue.remove(train)
        self.withdraw(train)

    def withdraw(self, train: Train) -> None:
        self.waiting = [other for other in self.waiting if other is not train]
        if (wish := self.wishes.pop(train, None)) and wish.due:
            wish.due.cancel()
        self.changed()

    # The choice

    def _leader(self, train: Train, move: Move) -> tuple[Train, Stage, Leg] | None:
        """Under moving block, the train that it may follow into a route without points."""
        if (
            SYSTEMS[train.vehicle.protection].moving_block
            and move.is_plain
            and move in self._last_on
        ):
            leader, stage, leg, option = self._last_on[move]
            # Until it has left the next route too, it may be in this one's overlap.
            end_m = max(own.end_m for own in stage.legs if own.start_m <= leg.end_m)
            near = not leader.gone and leader.now.place - leader.vehicle.length_m <= end_m
            onward = stage is leader.stage and not option.turn and not leader.astray
            if near and onward and stage.protection.moving_block:
                return leader, stage, leg
        return None

    def _is_faulty(self, move: Move) -> bool:
        field, route = self.station.field, move.way.route if move.way else None
        if not (route and field.faults):
            return False
        broken = any(field.faults.get(("point", machine)) for machine, _ in route.firm_locks)
        return broken or any(field.counters[name].state == "disturbed" for name in move.vacant)

    def _choose(self, train: Train, wish: _Wish, impatient: bool) -> Option | None:
        others = [other for other in self.on_layout if other is not train and other.last]
        options, faulty = wish.stand.options, False
        for option in options:
            if option.cost > options[0].cost + _DETOUR_S and not impatient:
                break
            blockers = [o for o in others if o.last and o.last.rests & option.needs]
            if self._leader(train, option.move):
                blockers = [
                    o for o in blockers if all(leg.move is not option.move for leg in o.stage.legs)
                ]
            if self._is_faulty(option.move):
                wish.cause, faulty = (
                    f"a fault on route {option.move.way and option.move.way.id}",
                    True,
                )
            elif blockers:
                ahead, wish.cause = blockers[0], f"train {blockers[0].number} is in its way"
                follows = ahead.last and ahead.last.move.end == option.move.end
                overtakes = train.working.priority > ahead.working.priority
                # It follows a train that is about to move on, rather than pass it.
                until = self.wishes[ahead].needed if ahead in self.wishes else 0
                if (
                    follows
                    and not impatient
                    and until < wish.needed + (0 if overtakes else PATIENCE_S)
                ):
                    return None
            elif not self._foresight.is_safe(
                option, [o.last for o in others if o.last], self.effort if impatient else 1
            ):
                wish.cause = "going on would lead to a deadlock"
            elif faulty and not self._offer(
                train, wish, f"take route {option.move.way and option.move.way.id}"
            ):
                return None
            else:
                return option
        return None

    def _offer(self, train: Train, wish: _Wish, words: str) -> bool:
        if not wish.offered:
            taken = "accepted" if self.recover else "not accepted; set 'recover: true' to accept"
            train.note("recovery", f"{wish.cause}. Offered: {words} ({taken})")
        wish.offered = True
        return self.recover

    def _try(self, train: Train, wish: _Wish, first: bool) -> bool:
        """False if it must wait, and be tried again after each change."""
        signal, station = wish.stand.signal, self.station
        impatient = self.clock.now >= wish.needed + PATIENCE_S - 1e-3
        if (self._queues.get(signal) or [train])[0] is not train:
            return False
        if (own := self._set_by_hand(signal, wish)) is not None:
            self._grant(train, wish, own, None)
            return True
        if signal in self.manual:
            wish.cause = f"signal {signal} is worked by hand"
            return False
        if self._is_held(train):
            self.expect(train, wish.stand, inf)  # routes beyond would only block others
            return True
        if wish.choice[0] != (self._version, impatient):
            wish.choice = (self._version, impatient), self._choose(train, wish, impatient)
        if not (option := wish.choice[1]):
            return False
        if other := self._disturbed(train, option.move, bool(self._leader(train, option.move))):
            wish.cause = f"train {other.number} is on its way"
            return False
        if self.order and (earlier := self.order.before(train, option)):
            wish.cause = f"train {earlier} comes first by the timetable"
            if not (impatient and self._offer(train, wish, f"go before train {earlier}")):
                return False
            self.order.waived.add((train, earlier))
        for other in (
            self.waiting if first else ()
        ):  # one that waits for the same track may come first
            theirs = self.wishes[other]
            rank = (-other.working.priority, theirs.needed) < (-train.working.priority, wish.needed)
            if rank and theirs.choice[1] and theirs.choice[1].needs & option.needs:
                self.wake()
                return False
        move, leader = option.move, self._leader(train, option.move)
        if not leader:
            counters = station.field.counters
            if taken := next(
                (n for n in move.vacant if counters[n].state != "clear" and not train.inside[n]),
                None,
            ):
                user = next((other.number for other in self.on_layout if other.inside[taken]), None)
                wish.cause = (
                    f"train {user} is in section {taken}"
                    if user
                    else f"section {taken} is occupied"
                )
                return False
            ahead = still_to_throw(station, option)
            fast = next((lock for lock in ahead if not station.can("throw", *lock)), None)
            if fast and self.effort < LAST_EFFORT and not (impatient and self.recover):
                wish.cause = f"point {fast[0]} must be thrown before it waits at signal {move.end}"
                return False
            if not (self._set(move.way, option) if move.way else self._is_unclaimed(option)):
                return False
            for lock in ahead:
                station.give("throw", *lock)
        self._grant(train, wish, option, leader)
        return True

    def _is_held(self, train: Train) -> bool:
        """At a signal that should have cleared for it by now."""
        legs = (g.leg for g in self.grants.at.values() if g.train is train and not g.is_clear)
        return any(
            self.clock.now - _SPARE_S
            > max(leg.needed, leg.granted + self.setting.setup_s(leg.move))
            for leg in legs
        )

    def _cleared(self, train: Train) -> None:
        if (wish := self.wishes.get(train)) and wish.needed == inf:
            self.granted(train)

    def _disturbed(self, train: Train, move: Move, following: bool) -> Train | None:
        """The tables permit some pairs of which one train puts the other's signal back."""
        for grant in self.grants.at.values():
            if (
                grant.train is not train
                and grant.leg.move.supervised & move.runs_over
                and not following
            ):
                return grant.train
        watched, bits = move.supervised | move.runs_over * following, move.survey.bits
        for other in (other for other in self.on_layout if other is not train):
            legs = other.stage.legs[-4:]
            if not (near := [leg for leg in legs if leg.move.runs_over & watched]):
                continue
            if following and any(leg.move is move for leg in legs):
                continue
            front_m = other.now.place + 0.01 - following * other.vehicle.length_m
            spans = ((leg.start_m, span) for leg in near for span in leg.move.spans)
            if any(
                at_m + (high if following else low) > front_m and bits[n] & watched
                for at_m, (n, low, high) in spans
            ):
                return other
        return None

    def _set_by_hand(self, signal: str, wish: _Wish) -> Option | None:
        way = self.station.aspects.chosen.get(SignalId(signal))
        if not way or signal in self.grants.at or self.station.holds("entered", signal):
            return None
        return next((option for option in wish.stand.options if option.move.way is way), None)

    def _is_unclaimed(self, option: Option) -> bool:
        """Track that needs no route, or on which a train is to appear."""
        wanted = set(option.move.vacant)
        for other in self.on_layout:
            ahead = (
                leg
                for leg in other.stage.legs
                if leg.end_m > other.now.place - other.vehicle.length_m
            )
            if any(wanted.intersection(leg.move.vacant) for leg in ahead):
                return False
        w = self.station.wires
        claims = (w.claims(*own) for name in wanted for own in w.overlaps_on.get(name, ()))
        return not any(self.station[wire] for wire in claims)

    def _set(self, way: Way, option: Option) -> bool:
        """With an overlap that suits the route after it, if one is free."""
        requests, plan = self.station.requests, self.site.plan
        names = way.route.overlaps[requests.mode]
        if len(names) > 1 and option.stand and (onward := option.stand.options[0].move.way):
            opposed = set(map(opposite, onward.route.firm_locks))
            for name in (n for n in names if opposed.isdisjoint(plan.overlaps[n].points.items())):
                if requests.try_now(way, name):
                    return True
            if option.preset and self.effort < LAST_EFFORT:
                return False
        return requests.try_now(way, None)

    # What has been granted

    def _grant(
        self, train: Train, wish: _Wish, option: Option, leader: tuple[Train, Stage, Leg] | None
    ) -> None:
        way, post = option.move.way, train.ahead[-1] if train.last else None
        del self.wishes[train]
        self.waiting = [other for other in self.waiting if other is not train]
        if not train.last:
            self.on_layout.append(train)
        elif queue := self._queues.get(wish.stand.signal):
            queue.pop(0)
        if option.stand:
            self._queues.setdefault(option.stand.signal, []).append(train)
        leg = train.extend(option)
        leg.needed, grant = wish.needed, Grant(train, leg, post, wish.cause)
        leg.granted, leg.locked = self.clock.now, bool(way and not leader)
        self._last_on[option.move] = train, train.stage, leg, option
        if self.order:
            self.order.passed(train)
        if leader:
            train.leaders.append(Leader(leg, *leader))
        if way and not leader:
            leg.overlap = self.station.requests.kept(way.destination)
            self.grants.at[way.route.start] = grant
            self.station.give("consent received", way.route.end)
            self.grants.update(way.route.start)
            behind = union([own.move.runs_over for own in train.stage.legs[-3:-1]])
            if option.move.throwing & behind or way.route.flank.passable:
                self.clock.after(PATIENCE_S, partial(self._free_points, train, wish, option.move))
        elif option.front_m is None:
            self.grants.clear(grant)
        self.granted(train)
        self.changed()

    def _free_points(self, train: Train, wish: _Wish, move: Move) -> None:
        for lock, section in held_by(self.station, train, move):
            wish.cause = f"it waits in section {section}, which keeps point {lock[0]} from moving"
            if self._offer(train, wish, "throw it although occupied (V2)"):
                self.station.give("throw occupied", *lock)

    def clear_again(self) -> None:
        """After a fault has been mended."""
        for name in list(self.grants.at):
            self.station.give("clear", name)
        self.changed()

    def cause_of(self, train: Train) -> str:
        if why := self.grants.uncleared(train):
            return why
        if wish := self.wishes.get(train):
            self._explain(train, wish)
            where = f"at signal {wish.stand.signal}" if wish.stand.signal else "before it can start"
            return f"it waits {where}: {wish.cause or 'for a connection, or behind another train'}"
        return "it waits behind another train"

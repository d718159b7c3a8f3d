"""Start signals: clearing, dropping, passage, cancelling and withdrawal."""

from collections.abc import Iterator

from routelock.interlocking.elements import Destination, Element, Way
from routelock.interlocking.equations import flanks
from routelock.interlocking.equations.crossings import Crossings
from routelock.interlocking.equations.routes import Routes
from routelock.interlocking.equations.wires import Need, Wires, once
from routelock.interlocking.logic.circuit import Wire
from routelock.layout.ids import KINDS, Kind, SignalId


class Signals:
    def __init__(self, w: Wires, routes: Routes, crossings: Crossings) -> None:
        self.w, self.c, self.made = w, w.c, dict[object, object]()
        self.routes, self.crossings, self.ground = routes, crossings, w.site.ground
        self.approach = routes.approach
        self.given_up = {name: self._build(name, ways) for name, ways in w.site.starting.items()}

    def has_lamps(self, name: str) -> bool:
        signal = self.w.site.layout.signals.get(SignalId(name))
        return signal is not None and signal.type not in ("virtual", "shunt_limit")

    def _element_secured(self, element: Element) -> Iterator[Need]:
        w = self.w
        yield from flanks.proved(w, element.holds)
        facing_it = (
            s
            for step in element.steps
            for other in step.cell.steps
            if other is not step
            for s in other.signals
        )
        for name in facing_it:
            yield Need(~w.calls_on(name), "signal {} shows a call-on", name)
        for platform, row in w.site.settings.of("platform alarm").items():
            if element.section in row.sections:
                alarm = self.c.latch("platform alarm", platform)
                yield Need(~alarm, "platform {} has an alarm", platform)

    @once
    def guarded(self, element: Element) -> Wire:
        return self.w.met(self._element_secured(element))

    @once
    def _overlap_proved(self, end: Destination, vacancy: bool) -> Wire:
        return self.w.met(self.routes.overlaps.proved(end, vacancy))

    def secured(self, way: Way, in_full: bool = True) -> Iterator[Need]:
        """All but the vacancy of the route and its overlap, and the level crossings."""
        w, route = self.w, way.route
        for element in way.elements:
            yield from (
                self._element_secured(element) if in_full else [Need(self.guarded(element), "")]
            )
        yield from w.all_clear(route.flank.sections)
        end = way.destination
        yield from (
            self.routes.overlaps.proved(end, False)
            if in_full
            else [Need(self._overlap_proved(end, False), "")]
        )
        if route.kind == "train" and self.has_lamps(route.end):
            yield Need(~self.c.sensor("dark", route.end), "signal {} is dark", route.end)
        yield from self.routes.blocks.can_clear(way)

    def vacant(self, way: Way, in_full: bool = True) -> Iterator[Need]:
        w, route, end = self.w, way.route, way.destination
        unchecked = (
            ~self.c.latch("check vacancy", route.start) if route.kind == "shunt" else self.c.false
        )
        entered = self.c.latch("entered", route.start) if route.kind == "shunt" else self.c.false
        for need in w.all_clear(route.sections):
            yield need._replace(wire=need.wire | unchecked | entered)
        yield from (
            self.routes.overlaps.proved(end)
            if in_full
            else [Need(self._overlap_proved(end, True), "")]
        )

    def can_clear(self, way: Way, in_full: bool = True) -> Iterator[Need]:
        c, start = self.c, way.route.start
        yield from self.secured(way, in_full)
        yield from self.vacant(way, in_full)
        yield from self.crossings.can_clear(way)
        yield Need(~self.w.calls_on(start), "signal {} shows a call-on", start)
        if self.has_lamps(start):
            yield Need(~c.sensor("no proceed lamp", start), "signal {} cannot show proceed", start)
        berth = self.ground.berth(start)
        if berth and start in self.w.site.settings.of("start check"):
            yield Need(
                ~self.w.clear(berth) | self.w.proceed(start), "no train stands at signal {}", start
            )

    @once
    def fit(self, way: Way) -> Wire:
        return self.w.met(self.can_clear(way, False))

    @once
    def replacement(self, name: SignalId) -> Wire:
        """Whether the first section of the chosen route is occupied."""
        w, ways = self.w, self.w.site.starting[name]
        firsts = dict.fromkeys(way.elements[0].section for way in ways)
        if len(firsts) == 1:
            return w.occupied(firsts)
        return self.c.any(w.chosen(way) & ~w.clear(way.elements[0].section) for way in ways)

    @once
    def passage(self, name: SignalId) -> Wire:
        """The cycle in which a train's first axle enters the section beyond the signal."""
        c, berth = self.c, self.ground.berth(name)
        was_clear = c.latch("replacement was clear", name)
        was_clear.follows(~self.replacement(name))
        return c.all((was_clear, self.replacement(name), ~self.w.clear(berth) if berth else c.true))

    def _only_a_flicker(self, ways: list[Way]) -> Wire:
        """The first section was occupied, but nothing moved on and all is clear again."""
        w, c = self.w, self.c
        return c.any(
            c.all(
                (
                    w.chosen(way),
                    ~c.latch("passed", way.elements[0].section),
                    ~w.occupied(way.route.sections),
                )
            )
            for way in ways
            if way.route.kind == "train"
        )

    def _approach_released(self, name: SignalId, kinds: list[Kind]) -> tuple[Wire, Wire]:
        """Approach locking. Both times count from when the signal dropped.

        The first wire says that any approaching move has had the time to stop. The second, that
        the approach is free, and that a driver who saw the signal from farther off is not coming.
        """
        w, c, approach = self.w, self.c, self.approach
        showing = w.proceed(name) | w.calls_on(name)
        at_stop = w.starts(name) & c.latch("shown", name) & ~showing
        stopped = c.any(
            c.timer(
                approach.occupied_delay_s(name, kind),
                at_stop & w.starts(name, kind),
                *("at stop", name, kind),
            )
            for kind in kinds
        )
        out_of_sight = c.timer(approach.sighted_delay_s(name), at_stop, "out of sight", name)
        return stopped, ~approach.occupied(name) & (~approach.sighted(name) | out_of_sight)

    def _build(self, name: SignalId, ways: list[Way]) -> Wire:
        """Returns the cycle in which its unused route is given up."""
        w, c = self.w, self.c
        kinds = [kind for kind in KINDS if any(way.route.kind == kind for way in ways)]
        active, showing = w.starts(name), w.proceed(name) | w.calls_on(name)
        wanted, committed = c.latch("wanted", name), c.latch("committed", name)
        shown, withdrawing = c.latch("shown", name), c.latch("withdrawing", name)
        has_route = Need(active, "no route starts at signal {}", name)
        forcing = c.any(w.chosen(way) & self.routes.forcing(way.destination) for way in ways)

        stopped, unseen = self._approach_released(name, kinds)
        unused = Need(~shown & ~showing, "signal {} has been cleared: withdraw the route", name)
        cancelled = w.accepted(("cancel", name), [has_route, unused].copy)
        ordered = w.accepted(("withdraw", name), [has_route].copy) | forcing
        entered = c.latch("entered", name)
        given_up = cancelled | c.all(
            (withdrawing, ~showing, ~(entered & shown), ~shown | stopped | unseen)
        )

        # The start is free once nobody is left before the signal who may have seen it clear.
        berth, beyond = self.ground.berth(name), self.replacement(name)
        waiting = c.any(w.starts(name, k) & self.approach.left_behind(name, k) for k in kinds)
        if berth is None:
            waiting = w.starts(name, "shunt") & beyond
        passed = entered & (~waiting | stopped)
        entering = self.passage(name) | c.all(
            (shown | showing, beyond, ~w.clear(berth) if berth else c.true)
        )
        dropped = w.starts(name, "train") & (entering | entered) | entered & ~beyond
        forced = c.any(w.chosen(way) & self.routes.forced(way.destination) for way in ways)
        over = c.any((~active, passed, given_up, forced))
        entered.latches(entering, over | self._only_a_flicker(ways))
        if "shunt" in kinds:
            c.latch("check vacancy", name).latches(c.command("check vacancy", name), over)
        for way in ways:
            w.chosen(way).follows(self.routes.set_(way) | w.chosen(way) & ~over)

        steady = Need(~withdrawing & ~forcing, "the route from signal {} is being released", name)
        asked = w.accepted(("clear", name), [has_route, steady].copy)
        halt = c.any((over, dropped, ordered, withdrawing, c.command("stop", name)))
        fit = {way: w.chosen(way) & self.fit(way) for way in ways}
        for kind in kinds:
            ours = c.any(fit[way] for way in ways if way.route.kind == kind)
            c.latch("proceed", name, kind).follows(c.all((wanted, ours, ~halt)))
            c.switch("bar start", "unbar start", "start barred", name, kind)
        # A signal that has dropped stays at stop until it is asked for again.
        wanted.latches(asked, halt | w.proceed(name) & ~c.any(fit.values()))
        committed.latches(asked, over)
        shown.latches(showing, over)
        withdrawing.latches(ordered, over)
        return given_up

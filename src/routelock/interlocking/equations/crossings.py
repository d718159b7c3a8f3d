"""Level crossings: who asks for them to shut, their cycle, and what they let a signal do."""

from collections.abc import Iterator
from dataclasses import dataclass

from routelock.interlocking.elements import Element, Way
from routelock.interlocking.equations.wires import Need, Wires
from routelock.interlocking.logic.circuit import Wire
from routelock.layout.ids import SectionId, SignalId
from routelock.layout.objects import LevelCrossing
from routelock.plan.dependencies import Crossing, StrikeIn


@dataclass(eq=False)
class Case:
    """One crossing behind one signal, for one kind of move."""

    crossing: LevelCrossing
    signal: SignalId
    kind: str
    row: StrikeIn | None  # None: it shuts in full before the signal clears
    ways: list[Way]
    elements: dict[Element, None]

    @property
    def name(self) -> tuple[str, ...]:
        return self.crossing.id, self.signal, self.kind, self.row.mode if self.row else "shut"


class Crossings:
    def __init__(self, w: Wires) -> None:
        self.w, self.c, plan = w, w.c, w.site.plan
        self.seconds = w.site.settings.seconds
        self.rows = {row.id: row for row in plan.crossings}
        chosen = {(s.crossing, n): s for s in plan.strike_ins if s.chosen for n in s.routes}
        self.cases: dict[tuple[object, ...], Case] = {}
        self.on_way: dict[Way, list[Case]] = {}
        holding = {
            e: [s.cell.crossing for s in e.steps if s.cell.crossing] for e in w.site.elements
        }
        listed = {(row.id, route) for row in plan.crossings for route in row.routes or ()}
        for way in w.site.ways.values():
            for element in way.elements:
                for crossing in holding[element]:
                    if way.from_line and crossing.id in self.rows:
                        listed.add((crossing.id, way.id))  # no table holds such a route
                    if (crossing.id, way.id) not in listed:
                        continue
                    row = chosen.get((crossing.id, way.id))
                    case = Case(crossing, way.route.start, way.route.kind, row, [], {})
                    case = self.cases.setdefault(case.name, case)
                    case.ways.append(way)
                    case.elements[element] = None
                    self.on_way.setdefault(way, []).append(case)
        self.demands: dict[str, dict[Element, list[Wire]]] = {
            c.id: {} for c in w.site.layout.level_crossings
        }
        self._permits = {case: self._build_case(case) for case in self.cases.values()}
        for crossing in w.site.layout.level_crossings:
            if crossing.id in self.rows:
                self._build(self.rows[crossing.id])

    def disturbed(self, name: str) -> Wire:
        c = self.c
        return c.any(
            (c.sensor("disturbed", name), c.latch("lights failed", name), c.latch("red off", name))
        )

    def shut(self, name: str) -> Wire:
        return self.c.latch("warning", name) & self.c.latch("road request", name)

    def demand(self, name: str, element: Element) -> Wire:
        return self.c.latch("demand", name, element.name)

    def can_clear(self, way: Way) -> Iterator[Need]:
        for case in self.on_way.get(way, ()):
            name, shown = case.crossing.id, self.w.proceed(case.signal)
            yield Need(~self.disturbed(name), "level crossing {} is disturbed", name)
            yield Need(
                ~self.c.latch("barriers late", name) | shown, "the barriers of {} were late", name
            )
            yield Need(self._permits[case], "level crossing {} is not shut", name)

    def _build_case(self, case: Case) -> Wire:
        """Returns whether the crossing lets the signal clear."""
        w, c, row, name = self.w, self.c, case.row, case.crossing.id
        berth = w.site.ground.berth(case.signal)
        chosen = c.any(map(w.chosen, case.ways))
        committed = chosen & c.latch("committed", case.signal)
        by_train = row is not None and row.mode != "rigid" and berth is not None
        approach = (s for s in row.approach if s in w.site.plan.sections) if row else ()
        struck = w.occupied((berth, *approach)) if by_train else c.true
        armed = c.latch("armed", *case.name)  # the route was there before any train
        hit = c.latch("struck", *case.name)
        armed.latches(~struck & ~hit, ~committed)
        hit.latches(committed & struck, ~chosen)
        early_s, late_s = (row.start_delay or 0, row.stagger) if row else (0, 0)
        due = c.timer(early_s, hit & armed, "start delay", *case.name)
        due |= c.timer(late_s, hit & ~armed, "stagger", *case.name)
        # Whatever has passed the signal, or is called on past it, waits for no delay.
        entered = w.occupied(way.elements[0].section for way in case.ways)
        at_once = (
            w.calls_on(case.signal)
            | entered & w.occupied([berth])
            | c.latch("entered", case.signal)
        )
        for element in case.elements:
            ours = c.any(w.chosen(way) for way in case.ways if element in way.elements)
            self.demands[name].setdefault(element, []).append(ours & (due | at_once))
        warning = c.all((due, self.shut(name), c.sensor("lights proved", name)))
        full = self._waited(case, warning, berth)
        if row is None or not by_train:
            return full
        if row.mode == "flexible":
            return armed & warning | full
        # Supervised: the signal stays clear unless the lights fail to come, which disturbs it.
        return armed | full

    def _waited(self, case: Case, warning: Wire, berth: SectionId | None) -> Wire:
        c, row, name = self.c, case.row, case.crossing.id
        timed = self.rows[name]
        barriers = timed.barriers
        if row is None:
            seconds = timed.warning_time or self.seconds("least warning")
            down = c.sensor("barriers down", name) if barriers else c.true
            return down & c.timer(seconds, warning, "signal delay", *case.name)
        waited = c.timer(row.signal_delay, warning, "signal delay", *case.name)
        if berth and row.proved_delay < row.signal_delay:
            # Once that has been so, a train that comes is the one that the delay allowed for.
            proved = c.latch("proved", *case.name)
            sooner = c.timer(row.proved_delay, warning, "proved delay", *case.name)
            proved.latches(sooner & self.w.clear(berth), ~warning)
            waited |= proved & warning
        if barriers and row.signal_delay > (timed.pre_flash or self.seconds("pre-flash")):
            waited &= c.sensor("barriers moved", name)
        return waited

    def _build(self, row: Crossing) -> None:
        w, c, name = self.w, self.c, row.id
        for element, reasons in self.demands[name].items():
            self.demand(name, element).latches(c.any(reasons), ~w.locked(element))
        by_train, by_shunting = (
            c.any(self.demand(name, e) for e in self.demands[name] if e.destination[1] == kind)
            for kind in ("train", "shunt")
        )
        occupied = w.occupied(s for s in row.sections if s in w.site.plan.sections)
        opened = c.command("open crossing", name)
        by_hand, emergency = c.latch("held shut", name), c.latch("emergency", name)
        by_hand.latches(c.command("shut crossing", name), opened)
        emergency.latches(c.command("shut crossing at once", name), opened)
        # After shunting it opens by command only, which may be given in advance.
        after_shunting, stored = c.latch("after shunting", name), c.latch("opening stored", name)
        after_shunting.latches(by_shunting, stored & ~by_shunting)
        stored.latches(opened, ~after_shunting & ~by_shunting)
        for_one, reached = c.latch("shut for one train", name), c.latch("reached", name)
        for_one.latches(
            c.command("shut crossing for one train", name), opened | reached & ~occupied
        )
        reached.latches(occupied, ~for_one)
        request, warning = c.latch("road request", name), c.latch("warning", name)
        barred = c.switch("bar opening", "allow opening", "opening barred", name)
        rising = c.any(reason for reasons in self.demands[name].values() for reason in reasons)
        wanted = c.any((rising, by_train, by_shunting, by_hand, emergency, after_shunting, for_one))
        request.follows(wanted | request & (occupied | barred))
        c.switch("start road programme", "end road programme", "road programme", name)
        changed_over = c.timer(row.changeover or 0, request, "changeover", name)
        warning.follows(request & (changed_over | emergency | warning))
        self._supervise(name, row, warning)

    def _supervise(self, name: str, row: Crossing, warning: Wire) -> None:
        c = self.c
        red_off = c.switch("red lights off", "lights on", "red off", name)
        c.switch("white lights off", "lights on", "white off", name)
        c.switch("barrier power off", "barrier power on", "barriers dead", name)
        extended = c.latch("red extended", name)
        ran_out = c.alarm(self.seconds("red extension"), extended, "red extension", name)
        extended.latches(
            c.command("red lights off", name) & warning, ran_out | c.command("lights on", name)
        )
        unproved = warning & ~red_off & ~c.sensor("lights proved", name)
        failed = c.alarm(self.seconds("lights due"), unproved, "lights due", name)
        # The alarm comes once in a warning, so no command may reset it while the lights are out.
        mended = c.sensor("lights proved", name) | c.command("lights on", name) & ~unproved
        c.latch("lights failed", name).latches(failed, mended)
        c.timer(self.seconds("shut too long"), warning, "shut too long", name)
        if not row.barriers:
            return
        pre_flash_s = row.pre_flash or self.seconds("pre-flash")
        flashed = c.timer(pre_flash_s, warning & ~red_off | extended, "pre-flash", name)
        c.latch("lower", name).follows(flashed)
        # The limits count from the start of the warning, and allow for the usual pre-flash.
        longer_s, down = pre_flash_s - self.seconds("pre-flash"), c.sensor("barriers down", name)
        unmoved = warning & ~c.sensor("barriers moved", name)
        late = c.timer(self.seconds("barriers moved") + longer_s, unmoved, "barriers start", name)
        late |= c.timer(
            self.seconds("barriers down") + longer_s, warning & ~down, "barriers run", name
        )
        this_time = c.latch("late this time", name)
        this_time.latches(late, ~warning)
        c.latch("barriers late", name).latches(late, warning & down & ~this_time)

"""A vehicle between a route and its flank guard. The walk goes by the layout and the blades."""

from collections.abc import Callable, Container

from routelock.base.units import to_mm
from routelock.interlocking.equations.wires import once
from routelock.interlocking.ground import Step
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.spread import spread
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import KINDS, Port, SectionId, opposite


class FlankWatch(Watch):
    """No signal is clear while a vehicle could roll into its route with nothing in between."""

    def __init__(self, authority: Authority) -> None:
        super().__init__(authority)
        self.rules = self.site.rulebook.flank
        self._exempt = self._exempt_steps()
        self._shunted: dict[SectionId, list[Wire]] = {}
        for element in self.site.elements:
            for section in element.holds.sections if element.destination[1] == "shunt" else ():
                self._shunted.setdefault(section, []).append(self.w.locked(element))

    def watch(self) -> None:
        self._vehicles()
        self._guard_signals()

    def _guard_signals(self) -> None:
        """A route that loops round may be guarded by its own start signal."""
        c, w = self.c, self.w
        for element in self.site.elements:
            own = self.a.chosen_from(element)
            shown = c.any(
                w.proceed(name) & w.starts(name) & ~own.get(name, c.false)
                for name in element.holds.signals
            )
            words = f"a signal that guards the flank of {element.section} shows proceed"
            self.never("flank", words, element.steps[-1].cell, w.locked(element) & shown)

    def _vehicles(self) -> None:
        nodes, passages = self.site.layout.nodes, [s for s in self.ground.steps if s.passage]
        legs = [
            leg
            for leg in dict.fromkeys(leg for step in passages for leg in step.unused_legs)
            if leg.name not in nodes[leg.node].flank or nodes[leg.node].flank[leg.name].search
        ]
        exposed = self._vehicles_behind(legs)
        for step in passages:
            elements = (e for kind in KINDS for e in self.a.elements.get((kind, step), ()))
            cleared = self.c.any(map(self.cleared, elements))
            for leg in filter(exposed.__contains__, step.unused_legs):
                words = f"a signal shows proceed over {step.name} with a vehicle in the flank {leg}"
                self.never("flank vehicle", words, step.cell, cleared & exposed[leg])

    def _vehicles_behind(self, legs: list[Port]) -> dict[Port, Wire]:
        """Legs share one walk, but for an open one, which ends at the rulebook's search limit."""
        stated_open = {f.object for f in self.site.plan.findings if f.rule == "open-flank"}
        guarded = [leg for leg in legs if str(leg) not in stated_open]
        found = self._walk(guarded, set(self.ground.steps))
        for leg in (leg for leg in legs if str(leg) in stated_open):
            found |= self._walk([leg], self._within_limit(leg))
        return found

    def _walk(self, legs: list[Port], within: Container[Step]) -> dict[Port, Wire]:
        c = self.c

        def behind(step: Step) -> list[Step]:
            return [back for back in step.back if back in within and not self._signalled(back)]

        def vehicle(step: Step, of: Callable[[Step], Wire]) -> Wire:
            if self._signalled(step):
                return c.false
            counts = step.length_mm and step not in self._exempt
            here = self._standing(step.cell.section) if counts else c.false
            return here | c.any(map(of, behind(step))) & ~self._turned_away(step)

        found = spread(c, map(self.ground.arriving, legs), behind, vehicle)
        return {leg: found[self.ground.arriving(leg)] for leg in legs}

    def _within_limit(self, leg: Port) -> set[Step]:
        """With a step that straddles the limit left out."""
        first = self.ground.arriving(leg)
        left_mm = {first: to_mm(self.rules.search_limit) - first.length_mm}
        pending = [first]
        for step in pending:
            for back in step.back:
                if back not in left_mm and back.length_mm <= left_mm[step]:
                    left_mm[back] = left_mm[step] - back.length_mm
                    pending.append(back)
        return set(left_mm)

    def _signalled(self, step: Step) -> bool:
        signals = self.site.layout.signals
        return any(signals[name].type in self.rules.signals for name in step.signals)

    def _turned_away(self, step: Step) -> Wire:
        """A sound point leads elsewhere, or a sound derailer is on."""
        derailer = step.cell.derailer
        if derailer and step.stretch and derailer.stops_forward in (None, step.stretch.forward):
            return self.sound((derailer.id, "on"))
        return self.sound(opposite(step.facing)) if step.facing else self.c.false

    @once
    def _standing(self, section: SectionId) -> Wire:
        """A shunting route may lead into occupied track, which may be its own flank too."""
        return ~self.c.sensor("clear", section) & ~self.c.any(self._shunted.get(section, ()))

    def _exempt_steps(self) -> set[Step]:
        """Where a train waits at a guard signal, and a guard point's own section if it is short."""
        found = {step for name in self.site.layout.signals for step in self.ground.sliver(name)}
        for passage in (step for step in self.ground.steps if step.facing):
            own, onward = list[Step](), passage.onward
            while len(onward) == 1 and not onward[0].passage:
                if onward[0].cell.section == passage.cell.section:
                    own.append(onward[0])
                onward = onward[0].onward
            if sum(step.length_mm for step in own) <= to_mm(self.rules.guard_section_length):
                found.update(own)
        return found

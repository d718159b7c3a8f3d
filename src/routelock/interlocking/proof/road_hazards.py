"""A level crossing that opens against the operator's order, or shuts on the road's traffic."""

from routelock.interlocking.ground import Cell
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.watch import Watch


class RoadWatch(Watch):
    """The operator shuts a crossing for moves that have no route, which the model does not hold."""

    def watch(self) -> None:
        c = self.c
        for row in self.site.plan.crossings:
            name = row.id
            cells = [x for x in self.ground.cells if x.crossing and x.crossing.id == name]
            if not cells:
                continue
            cell, request = cells[0], self.state("road request", name)
            by_hand = self.remembered("shut crossing", "open crossing", ("held shut", name), cell)
            at_once = self.remembered(
                "shut crossing at once", "open crossing", ("emergency", name), cell
            )
            barred = self.remembered("bar opening", "allow opening", ("opening barred", name), cell)
            known = (section for section in row.sections if section in self.site.plan.sections)
            occupied = c.any(~c.sensor("clear", section) for section in known)
            for_one = self._for_one_train(name, cell, occupied)
            held = c.any((by_hand, at_once, for_one, barred & request, self._shunted(name, cells)))
            words = f"level crossing {name} is open, though only the operator may open it"
            self.never("barriers", words, cell, held & ~c.later(request))
            self._changeover(name, cell, row.changeover or 0, at_once)
            dead = self.state("barriers dead", name)
            cut = ~dead & c.later(dead) & ~self.given("barrier power off", name)
            self.never("barriers", f"the barriers of {name} lose their power unasked", cell, cut)

    def _ever(self, *command: str) -> Wire:
        ever = self.c.latch("ever given", *command)
        ever.follows(ever | self.given(*command))
        return ever

    def _for_one_train(self, name: str, cell: Cell, occupied: Wire) -> Wire:
        """4.7.27-K: until the train has come. The first such order stands for them all."""
        command = "shut crossing for one train", name
        before, waiting = self._ever(*command), self.c.latch("awaits its train", name)
        ended = occupied | self.given("open crossing", name)
        waiting.latches(self.given(*command) & ~before, ended)
        shut, reached = self.state("shut for one train", name), self.state("reached", name)
        kept = waiting.implies(shut & ~reached) & (shut | reached).implies(before)
        self.always(f"level crossing {name} waits for its one train", cell, kept)
        return waiting

    def _shunted(self, name: str, cells: list[Cell]) -> Wire:
        """4.7.21-K: a shunting signal has been clear over it, and nobody has asked it to open."""
        c, opened = self.c, self._ever("open crossing", name)
        steps = (step for cell in cells for step in cell.steps)
        elements = [e for step in steps for e in self.a.elements.get(("shunt", step), ())]
        if not elements:
            return c.false
        shunted = c.latch("shunted over", name)
        shunted.follows(shunted | c.any(map(self.cleared, elements)))
        demands = (self.state("demand", name, element.name) for element in elements)
        held = c.any((self.state("after shunting", name), *demands))
        kept = shunted.implies(held) & ~self.state("opening stored", name)
        self.always(f"level crossing {name} stays shut after shunting", cells[0], opened | kept)
        return shunted & ~opened

    def _changeover(self, name: str, cell: Cell, seconds: float, at_once: Wire) -> None:
        """4.7.23-K: the road's traffic lights clear the junction first, but in an emergency."""
        c, warning = self.c, self.state("warning", name)
        request = self.state("road request", name)
        cleared = self.waited(("changeover", name), seconds, request, cell)
        ordered = self.state("emergency", name).implies(at_once)
        self.always(f"an emergency at level crossing {name} was ordered", cell, ordered)
        begins = ~warning & c.later(warning)
        words = f"level crossing {name} begins to warn before the road's changeover has run"
        self.never("barriers", words, cell, begins & ~cleared & ~at_once)
        words = f"level crossing {name} is shut in an emergency, and does not warn at once"
        self.never("barriers", words, cell, at_once & request & ~c.later(warning))

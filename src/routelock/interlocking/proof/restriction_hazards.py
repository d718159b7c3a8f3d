"""What the operator, a neighbour or a passenger has forbidden, and a destination with no light."""

from routelock.interlocking.elements import Element
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.reports import lit_signals, tunnel_platforms
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import NodeId, SectionId


class RestrictionWatch(Watch):
    """These protect what the model does not hold: staff on the track, and trains beyond it."""

    def watch(self) -> None:
        self._blocked_sections()
        self._barred_signals()
        self._platforms()
        lit = set(lit_signals(self.site))
        for (end, kind), elements in self.site.elements_to.items():
            lasts = [element for element in elements if element.last]
            node = self.site.layout.nodes.get(NodeId(end))
            if kind == "train" and end in lit:
                dark = self.c.any(map(self.cleared, lasts)) & self.c.sensor("dark", end)
                words = f"a signal shows proceed towards signal {end}, which is dark"
                self.never("restriction", words, lasts[0].steps[-1].cell, dark)
            if kind == "train" and node and node.consent:
                self._consent(end, lasts)

    def _rises(self, latch: Wire) -> Wire:
        return ~latch & self.c.later(latch)

    def _blocked_sections(self) -> None:
        in_section: dict[SectionId, list[Element]] = {}
        for element in self.site.elements:
            if element.section in element.holds.sections:
                in_section.setdefault(element.section, []).append(element)
        for section, elements in in_section.items():
            cell = self.world.cells_in[section][0]
            blocked = self.remembered("block", "unblock", ("blocked", section), cell)
            taken = self.c.any(self._rises(self.w.locked(element)) for element in elements)
            words = f"a route is set over section {section}, which is blocked"
            self.never("restriction", words, cell, blocked & taken)

    def _barred_signals(self) -> None:
        for name, kind in self.world.starts:
            cell = self.world.first_steps[name][0].cell
            barred = self.remembered("bar start", "unbar start", ("start barred", name, kind), cell)
            words = f"a route is set from {name}, which is barred as a start"
            self.never("restriction", words, cell, barred & self._rises(self.w.starts(name, kind)))
        for end, ways in {end: ways for (end, _), ways in self.site.ending.items()}.items():
            cell = ways[0].steps[-1].cell
            barred = self.remembered("bar end", "unbar end", ("end barred", end), cell)
            words = f"a route is set to {end}, which is barred as a destination"
            self.never("restriction", words, cell, barred & self._rises(self.w.ends(end)))

    def _platforms(self) -> None:
        """An alarm lasts from when its switch is pulled until the operator resets it."""
        c = self.c
        for platform in tunnel_platforms(self.site):
            beside = [
                element
                for element in self.site.elements
                if any(
                    s.stretch and platform.stretch.shares_track_with(s.stretch)
                    for s in element.steps
                )
            ]
            if not beside:
                continue
            cell, alarm = beside[0].steps[0].cell, c.latch("alarm raised", platform.id)
            reset = self.given("reset platform", platform.id)
            alarm.follows(c.sensor("platform switch", platform.id) | alarm & ~reset)
            kept = alarm.implies(self.state("platform alarm", platform.id))
            self.always(f"the alarm of platform {platform.id} is remembered", cell, kept)
            words = f"a signal shows proceed along platform {platform.id}, which has an alarm"
            self.never("restriction", words, cell, alarm & c.any(map(self.cleared, beside)))

    def _consent(self, line_end: str, lasts: list[Element]) -> None:
        """It is good for one train."""
        c, cell = self.c, lasts[0].steps[-1].cell
        used = c.any(self.w.locked(last) & self.world.heads(last.steps[-1:]) for last in lasts)
        given = c.latch("consent given", line_end)
        given.latches(self.given("consent received", line_end), used)
        honest = self.state("consent", line_end).implies(given)
        self.always(f"the consent of {line_end} was given, and is unused", cell, honest)
        words = f"a signal shows proceed towards {line_end} without the neighbour's consent"
        self.never("restriction", words, cell, c.any(map(self.cleared, lasts)) & ~given)

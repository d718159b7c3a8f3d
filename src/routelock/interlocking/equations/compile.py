"""A plan as equations."""

from functools import cached_property

from routelock.interlocking.equations import call_ons, flanks
from routelock.interlocking.equations.blocks import Blocks
from routelock.interlocking.equations.crossings import Crossings
from routelock.interlocking.equations.overlaps import Overlaps
from routelock.interlocking.equations.points import Points
from routelock.interlocking.equations.routes import Routes
from routelock.interlocking.equations.signals import Signals
from routelock.interlocking.equations.wires import Wires
from routelock.interlocking.logic.recall import WatchedMachine
from routelock.interlocking.site import Site


class Logic:
    """The simulator runs this circuit, and the prover joins trains to it."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.wires = w = Wires(site)
        self.circuit = c = w.c
        self.overlaps, self.blocks = Overlaps(w), Blocks(w)
        self.routes = Routes(w, self.overlaps, self.blocks)
        self.crossings = Crossings(w)
        self.signals = Signals(w, self.routes, self.crossings)
        self.routes.build(self.signals.given_up)
        self.blocks.build(self.routes.set_)
        self.points = Points(w)
        flanks.build(w)
        call_ons.build(w, self.signals)
        for name in site.settings.of("platform alarm"):
            alarm = c.latch("platform alarm", name)
            alarm.follows(
                c.sensor("platform switch", name) | alarm & ~c.command("reset platform", name)
            )

    @cached_property
    def at_start(self) -> WatchedMachine:
        """Never run itself: each interlocking takes a twin."""
        return WatchedMachine(self.circuit)

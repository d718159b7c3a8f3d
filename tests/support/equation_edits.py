"""Edits of the equations, each with the smallest station that shows it. All are model-labelled.

An edit is unsafe unless it says why it is harmless. Call-ons and the other overrides are outside
the proof, so their equations are not edited.
"""

from routelock.interlocking.equations import flanks
from routelock.interlocking.equations.approach_locking import ApproachLocking
from routelock.interlocking.equations.blocks import Blocks
from routelock.interlocking.equations.crossings import Crossings
from routelock.interlocking.equations.overlaps import Overlaps
from routelock.interlocking.equations.points import Points
from routelock.interlocking.equations.routes import Routes
from routelock.interlocking.equations.signals import Signals
from routelock.interlocking.equations.wires import Wires
from support.editing_equations import (
    Edit,
    always_set,
    at_once,
    ignored,
    never_reset,
    never_set,
    not_held,
    replaced,
    report,
    rewritten,
    timed,
    without,
)

_ONLY_HINDERS = "it only keeps routes locked, or signals at stop, for longer"

_SETTING = [
    Edit(
        "a section is locked twice",
        "head-on",
        without(Routes, "_element_free", "locked by another"),
    ),
    Edit(
        "a route is set through an overlap",
        "diamond",
        without(Routes, "_element_free", "in an overlap"),
    ),
    Edit("a blocked section is used", "siding", without(Routes, "_element_free", "is blocked")),
    Edit("a block is forgotten", "siding", not_held("blocked")),
    Edit("a barred start is used", "siding", without(Routes, "route_free", "barred as a start")),
    Edit(
        "a barred destination is used", "siding", without(Routes, "route_free", "barred as a dest")
    ),
    Edit(
        "a guard signal starts or ends a route",
        "guard signal",
        without(Routes, "route_free", "guards another"),
    ),
    Edit(
        "a signal with a route is taken as a guard",
        "guard signal",
        without(flanks, "can_take", "a route starts"),
    ),
    Edit(
        "a guard point is locked both ways",
        "two-way",
        without(flanks, "can_take", "locked the other way"),
        "the sections, or the point that cannot lie both ways, still keep the signal at stop",
    ),
    Edit("a route needs no overlap", "head-on", without(Routes, "_can_set", "no free overlap")),
    Edit(
        "a route is set though it is not free", "siding", without(Routes, "_can_set", "is not free")
    ),
    Edit(
        "an overlap is laid over a route",
        "diamond",
        without(Overlaps, "can_take", "locked by a route"),
    ),
    Edit(
        "an overlap is laid over another",
        "overlaps meet",
        without(Overlaps, "can_take", "in another overlap"),
    ),
    Edit(
        "a line is entered against its direction",
        "block",
        without(Blocks, "can_set", "opposite direction"),
    ),
    Edit(
        "an overlap locks a point against a route",
        "loop",
        without(Overlaps, "can_take", "locked the other way"),
        "the point cannot lie both ways, so one of the signals stays at stop",
    ),
    Edit(
        "an overlap is changed under a route",
        "fork",
        rewritten(Overlaps, "_build", "lambda: idle", "list"),
    ),
    Edit(
        "an overlap is swung before it is proved",
        "fork",
        without(Overlaps, "_can_swing", "not locked and proved"),
        "the new overlap must still be free and vacant, and the old one is still held",
    ),
    Edit(
        "a guard near the mark is not barred",
        "near guard",
        without(flanks, "can_take", "a route ends"),
        "the overlap of the route that ends there claims the fouled track",
    ),
    Edit("a line forgets its direction", "block", not_held("direction")),
    Edit("a line keeps its direction", "block", never_reset("direction"), _ONLY_HINDERS),
    Edit(
        "a route is set against an individual lock",
        "siding",
        without(Routes, "_element_free", "locked individually"),
        "the point still cannot be thrown, so the signal stays at stop",
    ),
]
_SIGNALS = [
    Edit(
        "a signal ignores a vehicle on its route",
        "line",
        without(Signals, "vacant", "section {} is occupied"),
    ),
    Edit(
        "a signal ignores a vehicle in its overlap",
        "loop",
        without(Overlaps, "vacant", "is occupied"),
    ),
    Edit(
        "a signal ignores a vehicle in its flank",
        "siding",
        without(Signals, "secured", "section {} is occupied"),
    ),
    Edit("a signal ignores its points", "siding", without(flanks, "proved", "does not lie")),
    Edit(
        "a signal ignores its guard points",
        "crossover",
        rewritten(flanks, "proved", "(*holds.run_over, *holds.guards)", "holds.run_over"),
    ),
    Edit(
        "a signal ignores a two-way guard",
        "two-way",
        without(flanks, "proved", "no flank protection"),
    ),
    Edit(
        "a request is passed on to occupied track",
        "two-way",
        rewritten(
            flanks, "taken_over", "w.met(needs)", "w.met(proved(w, w.behind[ask], ask, *above))"
        ),
    ),
    Edit(
        "a signal ignores its overlap's points", "fork", without(Overlaps, "set_up", "does not lie")
    ),
    Edit(
        "a swung overlap ignores a trailed point",
        "fork",
        rewritten(Overlaps, "set_up", " & self.w.intact(lock[0])", ""),
    ),
    Edit(
        "an overlap is swung on to a vehicle",
        "fork",
        without(Overlaps, "_can_swing", "is occupied"),
    ),
    Edit(
        "an overlap is swung on to a route",
        "fork",
        without(Overlaps, "_can_swing", "of the overlap is"),
    ),
    Edit("the old overlap is dropped as the swing begins", "fork", never_set("left")),
    Edit(
        "a signal ignores the train ahead that rejoins",
        "bypass",
        without(Overlaps, "vacant", "train ahead"),
    ),
    Edit("a signal clears towards a dark one", "line", report("dark", False)),
    Edit("a signal ignores a platform alarm", "tunnel", report("platform switch", False)),
    Edit("a platform alarm resets itself", "tunnel", not_held("platform alarm")),
    Edit(
        "a signal clears without consent", "tunnel", without(Blocks, "can_clear", "not consented")
    ),
    Edit("one consent serves every train", "tunnel", never_reset("consent")),
    Edit("a signal stays clear for ever", "siding", never_reset("proceed")),
    Edit("a signal ignores the stop command", "line", ignored("stop")),
    Edit(
        "a signal ignores its failed lamp",
        "line",
        report("no proceed lamp", False),
        "the lamps' own logic then shows stop",
    ),
    Edit("a signal never clears", "line", never_set("wanted"), _ONLY_HINDERS),
]
_RELEASES = [
    Edit(
        "a forced release leaves the signal clear",
        "line",
        rewritten(Signals, "_build", ".copy) | forcing", ".copy)"),
    ),
    Edit(
        "a forced release is forgotten",
        "line",
        not_held("forcing"),
        "the signal drops, and the route is then only withdrawn",
    ),
    Edit("a forced release is at once", "siding", at_once("forced release")),
    Edit("a forced release takes a tenth of its time", "siding", timed("forced release", 0.1)),
    Edit(
        "a forced release takes twice its time", "siding", timed("forced release", 2), _ONLY_HINDERS
    ),
    Edit("a withdrawal leaves the signal clear", "line", ignored("withdraw")),
    Edit("a withdrawal is at once", "siding", at_once("at stop")),
    Edit("a withdrawal takes a tenth of its time", "siding", timed("at stop", 0.1)),
    Edit(
        "a withdrawal is timed from the clearing",
        "siding",
        rewritten(Signals, "_approach_released", " & ~showing", ""),
    ),
    Edit("a driver farther off is given no time", "line", at_once("out of sight")),
    Edit("a driver farther off is given half the time", "line", timed("out of sight", 0.5)),
    Edit("the sighting section is ignored", "line", replaced(ApproachLocking, "sighted", False)),
    Edit("the approach is ignored", "flexible", replaced(ApproachLocking, "occupied", False)),
    Edit(
        "the approach always counts as occupied",
        "flexible",
        replaced(ApproachLocking, "occupied", True),
        _ONLY_HINDERS,
    ),
    Edit(
        "a route that was cleared can be cancelled",
        "siding",
        rewritten(Signals, "_build", "[has_route, unused]", "[has_route]"),
    ),
    Edit("a signal forgets that it was clear", "siding", never_set("shown")),
    Edit("a signal does not notice its train", "siding", never_set("entered")),
    Edit("a destination is released at once", "loop", at_once("destination")),
    Edit("a destination is released in a tenth of its time", "loop", timed("destination", 0.1)),
    Edit(
        "a destination is timed before the train is in",
        "loop",
        rewritten(Routes, "_released", "behind_free, ~w.clear(element.section)", "behind_free"),
    ),
    Edit("a section is released without a passage", "siding", always_set("passed")),
    Edit(
        "a section is released under the train",
        "siding",
        rewritten(Routes, "_released", " & w.clear(element.section)\n", "\n"),
    ),
    Edit(
        "a section is released out of order",
        "loop",
        rewritten(Routes, "_released", "return behind_free & left\n", "return left\n"),
    ),
    Edit("a route does not stay locked", "siding", not_held("locked")),
    Edit("no section is ever released by a train", "siding", never_set("passed"), _ONLY_HINDERS),
]
_POINTS = [
    Edit(
        "lost detection drops no signal",
        "siding",
        rewritten(Wires, "lies", "(detected, at_rest,", "(at_rest,"),
    ),
    Edit("a trailed point is taken as lying right", "siding", report("run through", False)),
    Edit(
        "a trailed point resets itself",
        "siding",
        rewritten(Points, "_build", ' | trailed & ~c.command("reset trailed", machine)', ""),
    ),
    Edit("a cranked point is taken as lying right", "siding", report("cranked", False, "wires")),
    Edit(
        "a point counts as lying while its motor runs",
        "siding",
        rewritten(Wires, "lies", 'self.target(*lock) & ~c.latch("motor", machine)', "c.true"),
    ),
    Edit(
        "a point is thrown under a route",
        "siding",
        without(Points, "can_throw", "locked by a route"),
    ),
    Edit(
        "a point is thrown under a vehicle", "siding", without(Points, "can_throw", "is occupied")
    ),
    Edit(
        "a guard point is thrown before its request is passed on",
        "two-way",
        without(Points, "can_throw", "guards a flank"),
    ),
    Edit("a request that was passed on is forgotten", "two-way", not_held("passed on")),
    Edit(
        "a point is thrown against its own lock",
        "siding",
        without(Points, "can_throw", "locked individually"),
    ),
    Edit("an individual lock is forgotten", "siding", not_held("point locked")),
    Edit("a point is thrown while it is cranked", "siding", report("cranked", False, "points")),
    Edit("a point is thrown with its power off", "siding", ignored("point power off")),
    Edit(
        "a trailed point is thrown as usual", "siding", without(Points, "can_throw", "is trailed")
    ),
    Edit(
        "run-on protection is ignored",
        "run-on",
        rewritten(Points, "__init__", "in plan.run_ons", "in ()"),
    ),
    Edit(
        "a twin point is ignored", "twins", rewritten(Points, "__init__", "in plan.twins", "in ()")
    ),
    Edit(
        "a derailer's sequence is ignored", "derailer", without(Points, "can_throw", "does not lie")
    ),
    Edit(
        "a point's motor is cut at once",
        "siding",
        at_once("point run"),
        "the point does not arrive, so no signal clears over it",
    ),
    Edit(
        "a point's motor is never cut", "siding", timed("point run", 100), "it harms only the motor"
    ),
]
_ROADS = [
    Edit("late barriers are forgotten once they are down", "flexible", never_set("late this time")),
    Edit("a crossing is not shut by hand", "flexible", not_held("held shut")),
    Edit(
        "an emergency waits for the road's changeover",
        "junction",
        rewritten(Crossings, "_build", "changed_over | emergency", "changed_over"),
    ),
    Edit("a crossing does not wait for its one train", "flexible", always_set("reached")),
    Edit("a bar on opening is ignored", "flexible", ignored("bar opening")),
    Edit("a crossing opens by itself after shunting", "shunted", never_set("after shunting")),
    Edit("the road's changeover is cut short", "junction", timed("changeover", 0.1)),
    Edit("the barriers have no power", "flexible", always_set("barriers dead")),
]
_CROSSINGS = [
    Edit("a disturbed crossing is ignored", "flexible", report("disturbed", False)),
    Edit("barriers are never lowered", "flexible", never_set("lower")),
    Edit("barriers are lowered late", "flexible", timed("pre-flash", 2)),
    Edit("barriers are lowered with no pre-flash", "flexible", at_once("pre-flash")),
    Edit("barriers rise again at once", "flexible", not_held("lower")),
    Edit(
        "a signal does not wait for its crossing",
        "rigid",
        without(Crossings, "can_clear", "is not shut"),
    ),
    Edit("lights are taken as proved", "flexible", report("lights proved", True)),
    Edit("a supervised signal ignores failed lights", "supervised", never_set("lights failed")),
    Edit("failed lights are noticed late", "supervised", timed("lights due", 10)),
    Edit(
        "a command resets lights that are still out",
        "supervised",
        rewritten(Crossings, "_supervise", " & ~unproved\n", "\n"),
    ),
    Edit("barriers are taken as moving", "rigid", report("barriers moved", True)),
    Edit("barriers are taken as down for shunting", "shunted", report("barriers down", True)),
    Edit(
        "late barriers do not bar the next clearing",
        "flexible",
        without(Crossings, "can_clear", "were late"),
    ),
    Edit("the signal delay is skipped", "rigid", at_once("signal delay")),
    Edit("the signal delay is halved", "rigid", timed("signal delay", 0.5)),
    Edit("the shunting delay is halved", "shunted", timed("signal delay", 0.5)),
    Edit("the shorter delay is skipped", "rigid", at_once("proved delay")),
    Edit(
        "the shorter delay serves a waiting train",
        "rigid",
        rewritten(Crossings, "_waited", " & self.w.clear(berth)", ""),
    ),
    Edit("a late route is taken as set in time", "flexible", always_set("armed")),
    Edit("a train does not start the crossing", "supervised", never_set("struck")),
    Edit(
        "only the last section starts the crossing",
        "supervised",
        rewritten(Crossings, "_build_case", "(berth, *approach)", "(berth,)"),
    ),
    Edit("a struck crossing is not asked to shut", "supervised", never_set("road request")),
    Edit("a crossing never warns", "supervised", never_set("warning")),
    Edit("the road's changeover takes ten times as long", "junction", timed("changeover", 10)),
    Edit(
        "a crossing forgets the train that has passed the signal",
        "far crossing",
        never_set("demand"),
    ),
    Edit(
        "a crossing opens under a train",
        "flexible",
        rewritten(Crossings, "_build", "(occupied | barred)", "barred"),
    ),
    Edit(
        "a crossing never opens",
        "flexible",
        never_reset("road request"),
        "it only keeps the road shut",
    ),
    Edit("no route is ever taken as set in time", "flexible", never_set("armed"), _ONLY_HINDERS),
]
EDITS = [*_SETTING, *_SIGNALS, *_RELEASES, *_POINTS, *_CROSSINGS, *_ROADS]

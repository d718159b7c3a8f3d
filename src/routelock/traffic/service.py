"""A scenario on its layout: every name checked, and every train's paths found."""

from collections.abc import Collection, Sequence
from functools import partial

from routelock.base.findings import some, suggest
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.running.field import FAULTS, Thing
from routelock.layout.ids import TrackId
from routelock.traffic.moves import Survey
from routelock.traffic.paths import Paths
from routelock.traffic.places import Places
from routelock.traffic.scenario.reader import Scenario
from routelock.traffic.scenario.schema import FaultEntry
from routelock.traffic.timetable import Call
from routelock.trains.vehicle import Vehicle

EQUIPMENT = "track equipment"  # the fault of a signal's magnets, balises or code


class Service:
    def __init__(self, scenario: Scenario, logic: Logic) -> None:
        self.scenario, self.entry, self.logic, self.site = (
            scenario,
            scenario.entry,
            logic,
            logic.site,
        )
        self.survey, self.places = Survey(self.site, logic.points.sections), Places(self.site)
        self._paths: dict[object, Paths] = {}
        self._check_names()
        scenario.stop_at_faults()
        told = set()
        for working in scenario.workings:
            paths = self.paths(working.vehicle, working.calls)
            if not paths.origin.options and paths not in told:
                told.add(paths)
                self._no_path(paths, working.calls)
        scenario.stop_at_faults()

    def paths(self, vehicle: Vehicle, calls: Sequence[Call]) -> Paths:
        key = vehicle, tuple((call.places, call.reverse, call.passing) for call in calls)
        if key not in self._paths:
            usable = partial(self._has_supply, vehicle)
            self._paths[key] = Paths(
                self.survey,
                self.places,
                vehicle,
                calls,
                self.entry.overlap_mode,
                usable,
                self.entry.manual,
            )
        return self._paths[key]

    def _has_supply(self, vehicle: Vehicle, track: TrackId) -> bool:
        supply = self.entry.supplies.get(track, self.entry.electrification)
        if supply is None or vehicle.supply in (None, "diesel"):
            return True
        return supply != "none" and vehicle.supply in (supply, "dual")

    def _no_path(self, paths: Paths, calls: Sequence[Call]) -> None:
        index = min(paths.reached, len(calls) - 1)
        problem = (
            f"has no path from {' or '.join(calls[index - 1].places)} to "
            f"{' or '.join(calls[index].places)}"
        )
        if paths.hindrances:
            problem += f" ({some(paths.hindrances, 3)})"
        mend = "It needs train routes all the way, and a stop wherever it is to reverse."
        self.scenario.fault(["trains", calls[index].train], problem, mend)

    def thing_of(self, entry: FaultEntry) -> Thing | None:
        layout = self.site.layout
        names: dict[Thing, list[str]] = {
            "section": [*self.site.plan.sections],
            "point": [*self.site.steps_of],
            "signal": [*layout.signals],
            "crossing": [each.id for each in layout.level_crossings],
            "platform": [each.id for each in layout.platforms],
        }
        known = {**FAULTS, "signal": (*FAULTS["signal"], EQUIPMENT)}
        return next(
            (t for t, own in known.items() if entry.fault in own and entry.object in names[t]), None
        )

    def _check_names(self) -> None:
        scenario, entry, layout = self.scenario, self.entry, self.site.layout
        places = set(self.places.names)

        def check(
            where: list[str | int], name: str | None, known: Collection[str], word: str
        ) -> None:
            if name is not None and name not in known:
                mend = suggest(name, known, f"Name a {word} that exists.")
                scenario.fault(where, f"names the unknown {word} '{name}'", mend)

        seen = set()
        for working in scenario.workings:
            for call in working.calls:
                if (key := (scenario.lines[call.train], call.places)) not in seen:
                    seen.add(key)
                    for name in call.places:
                        check(["trains", call.train], name, places, "place")
                    if (
                        (call.leaves_as or not call.ends)
                        and call is not working.calls[0]
                        and any(map(self.places.is_line, call.places))
                    ):
                        scenario.fault(
                            ["trains", call.train], "cannot go on from a line end", "End it there."
                        )
            for number, driver in working.drivers.items():
                check(["trains", number], driver.at, layout.signals, "signal")
        for count, name in enumerate(entry.manual):
            check(["manual", count], name, layout.signals, "signal")
        for name in entry.supplies:
            check(["supplies", name], name, layout.tracks, "track")
        for count, fault in enumerate(entry.faults):
            if not self.thing_of(fault):
                listed = "; ".join(f"{thing}: {', '.join(own)}" for thing, own in FAULTS.items())
                scenario.fault(
                    ["faults", count],
                    f"'{fault.object}' cannot have '{fault.fault}'",
                    f"Use, by object: {listed}.",
                )
        calls = [call for working in scenario.workings for call in working.calls]
        for count, change in enumerate(entry.changes):
            check(["changes", count], change.train, {call.train for call in calls}, "train")
            stops = {
                n
                for call in calls
                if change.train in (call.train, call.leaves_as)
                for n in call.places
            }
            check(["changes", count], change.stop, stops, "stop")
            for name in change.to or ():
                check(["changes", count], name, places, "place")

"""Sidings, overlaps and level crossings."""

from routelock.base.findings import some
from routelock.base.units import metres, to_mm
from routelock.design.crossings.strike_in import crossings_along
from routelock.design.crossings.warning import missing_inputs
from routelock.design.rules.survey import Survey, Verdicts, at_least, judged, lacking, within_layout
from routelock.layout.ids import Port, Spot
from routelock.rulebook.checks import Rule


def siding_guard(survey: Survey, rule: Rule) -> Verdicts:
    layout = survey.layout
    run_over = {machine for link in survey.train_links for machine, _ in link.locks}
    for name in layout.derailers:
        actual = "in a train route" if name in run_over else "in no train route"
        yield judged(
            rule, f"derailer {name}", "place", "in no train route", actual, name not in run_over
        )
    used = dict.fromkeys(leg for link in survey.train_links for leg in link.unused_legs)
    for leg in (leg for leg in used if layout.tracks[layout.leave(leg).track].shunting_only):
        # Behind a signal that guards, the flank search does not look for what stops a runaway.
        stopped = _runaways_stop(survey, leg)
        actual = "guarded" if stopped else "none"
        words = f"runaways from the siding on {leg.name}", "a trap point or a derailer", actual
        yield judged(rule, f"point {leg.node}", *words, stopped)


def _runaways_stop(survey: Survey, leg: Port) -> bool:
    layout, pending = survey.layout, [survey.layout.leave(leg)]
    for spot in pending:
        if any(d.stops_forward != spot.forward for d in layout.derailers_on[spot.track]):
            continue
        node, port = layout.port_ahead(spot)
        threats = [way for way in layout.nodes[node].passages if way.exit == port]
        if not threats:
            return False
        onward = (layout.leave(Port(node, way.entry)) for way in threats if not way.facing)
        pending += [each for each in onward if each not in pending]
    return True


def derailer_guard(survey: Survey, rule: Rule) -> Verdicts:
    layout = survey.layout
    guards = {
        m for route in survey.plan.routes for m in route.flank.points if m in layout.derailers
    }
    for derailer in (d for d in layout.derailers.values() if d.id in guards):
        siding = layout.tracks[derailer.track].shunting_only
        words = "its track", "for shunting only", "for shunting only" if siding else "for trains"
        yield judged(rule, f"derailer {derailer.id}", *words, siding)


def overlap_room(survey: Survey, rule: Rule) -> Verdicts:
    layout = survey.layout
    for name, length_mm in survey.overlap_mm.items():
        if length_mm and layout.signals[name].type != "buffer_stop":
            words = f"signal {name}", "detected track for its overlap"
            yield within_layout(rule, *words, length_mm, layout, layout.signals[name].spot)


def foot_barriers(survey: Survey, rule: Rule) -> Verdicts:
    for crossing in (c for c in survey.layout.level_crossings if c.type == "foot"):
        words = f"level crossing {crossing.id}", "equipment", "lights only"
        if crossing.barriers is None:
            yield lacking(rule, *words, "barriers")
        else:
            actual = "barriers" if crossing.barriers else "lights only"
            yield judged(rule, *words, actual, not crossing.barriers)


def crossing_signal(survey: Survey, rule: Rule) -> Verdicts:
    layout = survey.layout
    guards: dict[Spot, dict[str, None]] = {}
    for route, path in zip(survey.plan.routes, survey.paths, strict=True):
        if route.kind == "train" and layout.signals[route.start].type != "virtual":
            for _, way in crossings_along(survey.station, path):
                guards.setdefault(way[-1].end, {})[route.start] = None
    for crossing in layout.level_crossings:
        for track, at_mm in (p for p in crossing.places if not layout.tracks[p[0]].shunting_only):
            for facing, forward in (("forward", True), ("backward", False)):
                own = guards.get(Spot(track, at_mm, forward))
                words = f"trains {facing} on track {track}", "a main signal"
                actual = f"signal {some(own)}" if own else "none"
                yield judged(rule, f"level crossing {crossing.id}", *words, actual, bool(own))


def strike_in(survey: Survey, rule: Rule) -> Verdicts:
    rules = survey.station.rulebook.level_crossings
    for crossing in survey.layout.level_crossings:
        if rules and (keys := missing_inputs(crossing, rules)):
            words = "warning time", f"at least {rules.least_warning:g} s"
            yield lacking(rule, f"level crossing {crossing.id}", *words, *keys)
    for row in survey.plan.strike_ins:
        thing, matter = f"level crossing {row.crossing}", f"strike-in before signal {row.signal}"
        if not row.chosen or row.required_mm is None:
            continue
        if row.actual_mm is None:
            yield lacking(rule, thing, matter, f"at least {metres(row.required_mm)} m", "strike_in")
        else:
            yield at_least(rule, thing, matter, row.required_mm, row.actual_mm)


def strike_in_detector(survey: Survey, rule: Rule) -> Verdicts:
    named = {name for crossing in survey.layout.level_crossings for name in crossing.strike_in}
    for detector in (d for d in survey.layout.detectors if d.id in named):
        words = f"detector {detector.id}", "type of a strike-in", "axle_counter"
        if detector.type is None:
            yield lacking(rule, *words, "type")
        else:
            yield judged(rule, *words, detector.type, detector.type == "axle_counter")


def crossing_release(survey: Survey, rule: Rule) -> Verdicts:
    if (rules := survey.station.rulebook.level_crossings) is None:
        return
    for crossing in survey.layout.level_crossings:
        thing, matter = f"level crossing {crossing.id}", "nearest detector from the road's edge"
        near = [mm for spot in crossing.spots if (mm := survey.detector_mm(spot)) is not None]
        if crossing.width_mm is None:
            yield lacking(rule, thing, matter, f"at least {rules.release_margin:g} m", "width")
        elif near:
            clear_mm = min(near) - crossing.half_length_mm
            yield at_least(rule, thing, matter, to_mm(rules.release_margin), clear_mm)

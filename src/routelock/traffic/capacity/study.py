"""The capacity study of a scenario, step by step."""

from collections.abc import Iterator
from itertools import product

from routelock.base.findings import Finding, assumed, suggest
from routelock.base.progress import Progress
from routelock.traffic.capacity import delays, formulas
from routelock.traffic.capacity.blocking import Recorded, Stairway, least_shift
from routelock.traffic.capacity.compression import compress, compress_as_run, one_after_another
from routelock.traffic.capacity.headways import Meetings, headway, insert_paths
from routelock.traffic.capacity.loads import Loads
from routelock.traffic.capacity.results import Capacity
from routelock.traffic.capacity.schema import CapacityEntry
from routelock.traffic.service import Service
from routelock.traffic.timetable import Working

_AS_RUN = (
    "trains meet where one must wait or take another track, so the occupancy is of their routes "
    "and waits as the timetable runs"
)


def _pattern(working: Working) -> object:
    start = working.starts
    stops = (
        (c.places, c.reverse, c.passing, c.dwell_s, (c.depart and round(c.depart - start, 3)) or 0)
        for c in working.calls
    )
    return working.vehicle, working.priority, tuple(stops)


def study(service: Service, progress: Progress) -> Capacity:
    scenario, entry = service.scenario, service.entry.capacity or CapacityEntry()
    trains = sorted(
        (t for working in scenario.workings for t in working.split()), key=lambda t: t.starts
    )
    _check(service, entry, trains)
    firsts: dict[object, Working] = {}
    like = {train.number: firsts.setdefault(_pattern(train), train).number for train in trains}
    stairways = {train.number: Stairway(service, train) for train in firsts.values()}
    for name, own in stairways.items():
        if not own.train.gone:
            why = "; ".join(incident.words for incident in own.run.incidents)
            scenario.fault(
                ["trains", name],
                f"does not arrive even when it runs alone ({why})",
                "Simulate it to see why.",
            )
    scenario.stop_at_faults()
    meetings, headways = {}, {}
    for count, pair in enumerate(product(stairways, stairways), 1):
        first, second = (stairways[name] for name in pair)
        meetings[pair] = first.meetings(second)
        headways[pair] = headway(service, first, second, meetings[pair])
        progress(count, len(stairways) ** 2)

    span_s = trains[-1].starts - trains[0].starts
    period_s = (
        entry.period or max(-(-span_s * len(trains) / max(len(trains) - 1, 1) // 3600), 1) * 3600
    )
    blocks = {name: own.blocks for name, own in stairways.items()}
    found = Capacity(
        service.entry.name or service.site.layout.name, period_s, like, blocks, headways
    )
    if not entry.period:
        found.findings.append(
            assumed("capacity", f"a period of {period_s / 3600:g} h, which holds the timetable")
        )
    timed = [(like[train.number], train.starts) for train in trains]
    seconds = {pair: float(own.seconds) for pair, own in headways.items()}
    run = Recorded(service, [working.shifted() for working in scenario.workings])
    for incident in run.run().incidents:
        found.findings.append(
            Finding("warning", incident.kind, f"train {incident.train}", incident.words)
        )
    if not (compressed := compress(timed, seconds, meetings)):
        compressed = one_after_another(timed, seconds)
        due = {train.number: train.starts for train in trains}
        if not run.incidents and (as_run := compress_as_run(run, due))[1] < compressed[1]:
            compressed = as_run
            found.findings.append(Finding("note", "compression", "timetable", _AS_RUN))
    starts, found.compressed_s = compressed
    found.starts = dict(zip(like, starts, strict=True))
    found.extra_like = extra = like[entry.extra_like or trains[0].number]
    window = trains[0].starts, trains[0].starts + period_s
    again = [(name, start + shift) for name, start in timed for shift in (-period_s, 0, period_s)]
    found.inserted = insert_paths(
        again, extra, meetings, seconds[extra, extra], window, entry.buffer
    )
    _add_loads(found, run, entry)
    _add_required(found, service, entry, meetings)
    found.figures = list(_figures(entry))
    if entry.delays:
        due, outcomes = delays.due_times(service), []
        for number in range(entry.delays.runs):
            outcomes.append(delays.one_run(service, entry.delays, due, number))
            progress(number + 1, entry.delays.runs)
        found.punctuality = delays.summarised(outcomes, entry.delays)
    found.findings += _overloads(found, entry)
    return found


def _check(service: Service, entry: CapacityEntry, trains: list[Working]) -> None:
    scenario, layout = service.scenario, service.site.layout
    named = [("extra_like", entry.extra_like, [train.number for train in trains])]
    named += [
        ("track_groups", n, [*layout.tracks])
        for own in entry.track_groups.values()
        for n in own.tracks
    ]
    named += [("required", own.area, [*service.places.areas]) for own in entry.required]
    for key, name, known in named:
        if name is not None and name not in known:
            scenario.fault(
                ["capacity", key],
                f"names '{name}', which is not known",
                suggest(name, known, "Correct it."),
            )
    if entry.overtaking and entry.overtaking.fast <= entry.overtaking.slow:
        scenario.fault(
            ["capacity", "overtaking"], "has a fast train that is not faster", "Swap the speeds."
        )
    if sorted(d.work for d in entry.districts.values() if d.work != "alone") not in (
        [],
        ["break_up", "make_up"],
    ):
        scenario.fault(
            ["capacity", "districts"],
            "do not pair up",
            "Give one break_up and one make_up, or none.",
        )
    if entry.fleet and not entry.fleet.loaded + entry.fleet.received:
        scenario.fault(
            ["capacity", "fleet"], "is never loaded", "Give the wagons loaded or received in a day."
        )
    if entry.period and entry.period <= trains[-1].starts - trains[0].starts:
        scenario.fault(
            ["capacity", "period"], "is shorter than the timetable", "Lengthen it, or leave it out."
        )
    for train in trains:
        if not service.paths(train.vehicle, train.calls).origin.options:
            scenario.fault(
                ["trains", train.number],
                "cannot start on its own where it does",
                "Name a platform there.",
            )
    scenario.stop_at_faults()


def _add_loads(found: Capacity, run: Recorded, entry: CapacityEntry) -> None:
    loads = Loads(run, found.period_s, entry.buffer)
    groups = entry.track_groups or loads.default_groups()
    found.loads = [
        *loads.lines(),
        *loads.throats(),
        *(x for pair in groups.items() for x in loads.group(*pair)),
        *loads.sections(),
    ]
    tracks = [track for own in groups.values() for track in own.tracks]
    found.occupations = {
        f"track {track}": loads.on(loads.track_sections(track)) for track in tracks
    }
    found.occupations = found.occupations or {name: loads.on([name]) for name in loads.visits}
    for station, runs in loads.runs_in_and_out().items() if entry.operations else ():
        assert entry.operations
        found.intervals += [
            (station, *row) for row in formulas.station_intervals(dict(entry.operations) | runs)
        ]


def _add_required(
    found: Capacity, service: Service, entry: CapacityEntry, meetings: Meetings
) -> None:
    """Between two like trains, over the whole layout or within one area."""
    site = service.site
    for own in entry.required:
        code = service.places.areas.get(own.area or "")
        routes = [route for route in site.plan.routes if route.area == code]
        tracks = {track.id for track in site.layout.tracks.values() if track.label.area == code}
        names = {
            n for n, pieces in site.plan.sections.items() if any(p.track in tracks for p in pieces)
        }
        names |= {name for route in routes for name in route.sections}
        rows = []
        for name in found.stairways:
            whole = found.headways[name, name]
            seconds, cause = (
                least_shift([m for m in meetings[name, name] if m[2][1] in names])
                if code
                else (whole.seconds, whole.decided_by)
            )
            rows += [(seconds, name, cause)] * (seconds > 0)
        where = own.area or "the whole layout"
        if not rows:
            found.findings.append(
                Finding("warning", "headway", where, "no train runs here, so nothing was checked")
            )
            continue
        seconds, name, cause = max(rows)
        found.required.append((where, own.seconds, seconds, name, cause))
        if seconds > own.seconds:
            message = (
                f"{own.seconds:g} s is required, but trains like {name} need {seconds:.0f} s at "
                f"{cause}"
            )
            found.findings.append(Finding("warning", "headway", where, message))


def _overloads(found: Capacity, entry: CapacityEntry) -> Iterator[Finding]:
    if found.occupancy > (entry.limit or 100):
        verdict = "it cannot be run" if found.occupancy > 100 else f"the limit is {entry.limit:g}%"
        yield Finding(
            "warning",
            "overload",
            "timetable",
            f"compressed, it takes {found.occupancy:.0f}% of the period: {verdict}",
        )
    for load in (load for load in found.loads if load.percent > 100):
        yield Finding(
            "warning",
            "overload",
            f"{load.kind} {load.name}",
            f"its load is {load.percent:.0f}%, which is impossible",
        )


def _figures(entry: CapacityEntry) -> Iterator[tuple[str, float, str]]:
    if own := entry.crossing:
        length_m = formulas.crossing_length_m(
            own.speeds, own.sight, own.braking, own.handling, sum(own.allowance)
        )
        yield "loop extension for a non-stop crossing", length_m, "m"
    if passing := entry.overtaking:
        yield (
            "track for a non-stop overtaking",
            formulas.overtaking_length_m(passing.slow, passing.fast, passing.following_distance),
            "m",
        )
    for name, front in entry.loading.items():
        yield (
            f"loading at {name}",
            formulas.loading_wagons(front.front, front.cycle_hours, front.wagon_length),
            "wagons a day",
        )
    for name, store in entry.storage.items():
        wagons = formulas.storage_wagons(
            store.length * store.width, store.floor_load, store.hours, store.wagon_load
        )
        yield f"storage at {name}, when full", wagons, "wagons a day"
    paired = []
    for name, district in entry.districts.items():
        wagons = formulas.district_wagons(district.fixed, district.wagons, district.seconds)
        paired += [(wagons, district.seconds)] * (district.work != "alone")
        yield f"shunting district {name}", wagons, "wagons a day"
    if paired:
        yield "break-up and make-up together", formulas.cooperating_wagons(*paired), "wagons a day"
    if fleet := entry.fleet:
        yield "wagon turnround", fleet.wagons / (fleet.loaded + fleet.received), "days"
    if harm := entry.accidents:
        yield (
            "accident severity",
            formulas.severity(harm.deaths, harm.accidents),
            "deaths in 100 accidents",
        )

"""From a document in our format to a layout, or to every fault in it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeVar

from routelock.base.document import line_of
from routelock.base.findings import Fault, InputError
from routelock.base.kinds import require_kind
from routelock.base.units import to_mm
from routelock.base.validation import require_format, tidy, validate
from routelock.formats.native import schema
from routelock.formats.native.references import References, parse_port, subject
from routelock.layout import objects
from routelock.layout.ids import Kind, MachineId, NodeId, SignalId, Spot, Stretch, TrackId
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE, PORTS, FlankSetting, Label, Node
from routelock.layout.sections import Sections

T = TypeVar("T")


def validated(
    data: dict[str, Any], file: str, earlier: list[Fault]
) -> tuple[schema.LayoutFile, Layout]:
    require_kind(data, file, "layout")
    faults = list(earlier)
    data = tidy(data, schema.LayoutFile, faults)
    require_format(data, file, schema.FORMAT)
    entry, schema_faults = validate(schema.LayoutFile, data, subject)
    faults += schema_faults + References(data).faults
    if entry is None or faults:
        raise InputError(file, faults)
    layout = _layout(entry, data, PurePath(file).name.split(".")[0])
    if layout.section_settings and (faults := Sections(layout).faults):
        where = {f"section {name}": line_of(data, ["sections", name]) for name in entry.sections}
        raise InputError(file, [replace(fault, line=where[fault.object]) for fault in faults])
    return entry, layout


def _layout(file: schema.LayoutFile, data: dict[str, Any], fallback_name: str) -> Layout:
    ends = {name for name, node in file.nodes.items() if node.type in ("line", "buffer")}

    def span(entry: schema.Spanning) -> Stretch:
        end = file.tracks[entry.track].length if entry.to is None else entry.to
        return Stretch(TrackId(entry.track), to_mm(entry.start or 0), to_mm(end))

    return Layout(
        name=file.name or fallback_name,
        rulebook=file.rulebook,
        areas={code: area.name or code for code, area in file.areas.items()},
        nodes={NodeId(name): _node(name, entry) for name, entry in file.nodes.items()},
        tracks={
            TrackId(name): objects.Track(
                TrackId(name),
                parse_port(entry.start, ends),
                parse_port(entry.to, ends),
                to_mm(entry.length),
                entry.speed or file.speed,
                file.gradient if entry.gradient is None else entry.gradient,
                entry.shunting_only,
                entry.tunnel,
                _label(entry),
            )
            for name, entry in file.tracks.items()
        },
        signals={SignalId(name): _signal(name, entry) for name, entry in file.signals.items()},
        detectors=tuple(
            objects.Detector(name, *_place(entry), entry.type, _label(entry))
            for name, entry in file.detectors.items()
        ),
        derailers={
            MachineId(name): objects.Derailer(
                MachineId(name), entry.type, *_place(entry), _forward(entry.facing), _label(entry)
            )
            for name, entry in file.derailers.items()
        },
        speed_zones=tuple(
            objects.Zone(name, span(entry), entry.speed, _forward(entry.facing))
            for name, entry in file.speed_zones.items()
        ),
        gradients=tuple(objects.Zone(n, span(e), e.gradient) for n, e in file.gradients.items()),
        curves=tuple(objects.Zone(n, span(e), e.radius) for n, e in file.curves.items()),
        platforms=tuple(objects.Platform(n, span(e), _label(e)) for n, e in file.platforms.items()),
        level_crossings=tuple(_level_crossing(n, e) for n, e in file.level_crossings.items()),
        section_settings=tuple(_section(name, entry) for name, entry in file.sections.items()),
        pins=tuple(
            objects.Pin(pin.parting, pin.meeting, pin.leg, line_of(data, ["pins", index]))
            for index, pin in enumerate(file.pins)
        ),
        waivers=tuple(objects.Waiver(w.rule, w.object, w.reason) for w in file.waivers),
    )


def _mm(length_m: float | None) -> int | None:
    return None if length_m is None else to_mm(length_m)


def _forward(facing: schema.Facing | None) -> bool | None:
    return None if facing is None else facing == "forward"


def _place(entry: schema.Placed | schema.PlaceEntry) -> tuple[TrackId, int]:
    return TrackId(entry.track), to_mm(entry.at)


def _label(entry: schema.Labelled) -> Label:
    return Label(entry.area, _mm(entry.chainage), entry.x, entry.y)


def _given(values: Mapping[str, T | None]) -> dict[str, T]:
    return {key: value for key, value in values.items() if value is not None}


def _by_kind(train: T | None, shunt: T | None) -> dict[Kind, T]:
    both: dict[Kind, T | None] = {"train": train, "shunt": shunt}
    return {kind: value for kind, value in both.items() if value is not None}


def _node(name: str, entry: schema.NodeEntry) -> Node:
    marks = {str(leg): length for leg, length in (entry.clearance or {}).items()}
    legs = [port for port in PORTS[entry.type] if port in BESIDE]
    ends = _by_kind(entry.train_end, entry.shunt_end)
    return Node(
        id=NodeId(name),
        type=entry.type,
        straight=entry.straight,
        slip=entry.slip,
        diverging_speed_kmh=entry.diverging_speed,
        leg_speed_kmh=_given({"left": entry.left_speed, "right": entry.right_speed}),
        clearance_mm=_given({leg: _mm(marks.get(leg, marks.get("all"))) for leg in legs}),
        flank={
            leg: FlankSetting(flank.search, _by_kind(flank.train, flank.shunt))
            for leg, flank in entry.flank.items()
        },
        overlap_flank=entry.overlap_flank,
        intermediate=entry.intermediate,
        normal=entry.normal,
        throw_time_s=entry.throw_time,
        turnout=entry.turnout,
        consent=entry.consent,
        no_end=frozenset(kind for kind, allowed in ends.items() if not allowed),
        label=_label(entry),
    )


def _signal(name: str, entry: schema.SignalEntry) -> objects.Signal:
    overlap = objects.OverlapOverride()
    if given := entry.overlap:
        overlap = objects.OverlapOverride(
            _given({"short": _mm(given.short), "long": _mm(given.long), "shunt": _mm(given.shunt)}),
            given.form,
            tuple(map(TrackId, given.avoid)),
            given.shunt_demanded,
            _mm(given.usable_length),
        )
    return objects.Signal(
        id=SignalId(name),
        type=entry.type,
        spot=Spot(*_place(entry), entry.facing == "forward"),
        role=entry.role,
        start=_by_kind(entry.train_start, entry.shunt_start),
        end=_by_kind(entry.train_end, entry.shunt_end),
        passed_by=frozenset(
            k for k, may in _by_kind(entry.train_pass, entry.shunt_pass).items() if may
        ),
        no_route_to=tuple(entry.no_route_to),
        overlap=overlap,
        announces=SignalId(entry.announces) if entry.announces else None,
        sight_mm=_mm(entry.sight),
        side=entry.side,
        stopping_place_mm=_mm(entry.stopping_place),
        automatic_end=entry.automatic_end,
        start_check=entry.start_check,
        call_on_group=entry.call_on_group,
        label=_label(entry),
    )


def _level_crossing(name: str, entry: schema.LevelCrossingEntry) -> objects.LevelCrossing:
    places = _place(entry), *map(_place, entry.also)
    modes = {True: entry.mode, False: entry.backward_mode or entry.mode}
    junction = None
    if road := entry.junction:
        junction = objects.RoadJunction(
            *(road.red_amber, road.green, road.amber),
            *(to_mm(road.clearing_length), to_mm(road.braking_distance)),
            *(road.clearing_speed, road.simplified),
        )
    return objects.LevelCrossing(
        *(name, places, entry.type, entry.barriers, _mm(entry.width), entry.angle, _label(entry)),
        modes={forward: mode for forward, mode in modes.items() if mode},
        gauge_mm=_mm(entry.gauge),
        slipstream_mm=_mm(entry.slipstream),
        track_spacing_mm=_mm(entry.track_spacing),
        lanes_mm=_mm(entry.lanes),
        danger_zone_mm=_mm(entry.danger_zone),
        longest_vehicle_mm=_mm(entry.longest_vehicle),
        counterweight_inwards=entry.counterweight_inwards,
        short_observation=entry.short_observation,
        etcs_reaction_s=entry.etcs_reaction_time,
        strike_in=tuple(entry.strike_in),
        junction=junction,
    )


def _section(name: str, entry: schema.SectionEntry) -> objects.SectionSetting:
    place = NodeId(entry.node) if entry.node else (TrackId(entry.track or ""), to_mm(entry.at or 0))
    return objects.SectionSetting(
        name, place, entry.speed, entry.opposing_shunting, entry.overlapped_by
    )

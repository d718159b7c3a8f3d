"""Read OSRD's RailJSON, with its own routes."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from routelock.base.findings import Fault, InputError
from routelock.base.units import to_mm
from routelock.base.validation import validate
from routelock.formats import supplement, wiring
from routelock.formats.draft import SHORTEST_M, Draft, unique_names
from routelock.formats.native.build import validated
from routelock.formats.railjson import schema
from routelock.layout.ids import Lock, Spot, TrackId
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE
from routelock.plan.theirs import TheirRoute

_FACING = {"START_TO_STOP": "forward", "STOP_TO_START": "backward"}
_TYPES = {"link": "joint", "point_switch": "point", "crossing": "crossing"}
_UNREAD = ("operational_points", "electrifications", "neutral_sections", "level_crossings")
SIGNAL_REACH_M = 300  # how far before a route's detector its signal is looked for


def read(data: dict[str, Any], file: str) -> Draft:
    infrastructure, faults = validate(schema.Infrastructure, data)
    if infrastructure is None:
        raise InputError(file, [replace(fault, line=None) for fault in faults])
    draft = Draft.named(file, None)
    reader = _Reader(infrastructure, draft)
    reader.read()
    for key in _UNREAD:
        if isinstance(data.get(key), list) and data[key]:
            draft.leave_out(
                key, f"{len(data[key])} of these are not read, as no table depends on them"
            )
    extensions = data.get("extensions")
    if isinstance(extensions, dict) and "routelock" in extensions:
        supplement.apply(draft, extensions["routelock"])
    reader.list_points()  # last, as the supplement may have renamed a slip's ports
    return draft


def _names(objects: Sequence[schema.Named]) -> list[str]:
    names = unique_names((at, thing.label, thing.id) for at, thing in enumerate(objects))
    return [names[at] for at in range(len(objects))]


class _Reader:
    def __init__(self, infrastructure: schema.Infrastructure, draft: Draft) -> None:
        self.source, self.draft = infrastructure, draft
        self.sections = {section.id: section for section in infrastructure.track_sections}
        self.track = unique_names((name, name, name) for name in self.sections)
        self.switches = {switch.id: switch for switch in infrastructure.switches}
        self.buffers: dict[str, str] = {}

    def read(self) -> None:
        self._check_references()
        for section in self.sections.values():
            self._track(section)
        for switch, name in zip(self.source.switches, _names(self.source.switches), strict=True):
            self._switch(switch, name)
        for signal, name in zip(self.source.signals, _names(self.source.signals), strict=True):
            # A signal that may be passed at stop, under a rule, is a block signal.
            block = {str(head.settings.get("Nf")).lower() for head in signal.logical_signals} == {
                "false"
            }
            kind, facing = "block" if block else "main", _FACING[signal.direction]
            self.draft.add(
                "signals",
                name,
                None,
                type=kind,
                **self._place(signal),
                facing=facing,
                sight=signal.sight_distance,
            )
        self.draft.merge_twin_signals()
        for detector, name in zip(
            self.source.detectors, _names(self.source.detectors), strict=True
        ):
            self.draft.add("detectors", name, None, **self._place(detector))
        self._ends()
        self._speeds()
        self._routes()

    def _check_references(self) -> None:
        source, faults = self.source, self.draft.faults
        for name, count in Counter(section.id for section in source.track_sections).items():
            if count > 1:
                faults.append(Fault(f"track section {name}", "its id is repeated", "Rename one."))
        uses = [
            (thing.id, thing.track)
            for thing in (*source.signals, *source.detectors, *source.buffer_stops)
        ]
        uses += [(s.id, port.track) for s in source.switches for port in s.ports.values()]
        uses += [(s.id, span.track) for s in source.speed_sections for span in s.track_ranges]
        for name, track in uses:
            if track not in self.sections:
                faults.append(
                    Fault(name, f"names the unknown track section '{track}'", "Mend 'track'.")
                )
        for switch in source.switches:
            ports = schema.PORTS.get(switch.switch_type)
            if ports is None:
                mend = f"Use one of: {', '.join(schema.PORTS)}."
                faults.append(
                    Fault(f"switch {switch.id}", f"has the type '{switch.switch_type}'", mend)
                )
            elif set(ports) != set(switch.ports):
                faults.append(
                    Fault(f"switch {switch.id}", "has the wrong ports", f"Give {', '.join(ports)}.")
                )
        for end, count in Counter(p for s in source.switches for p in s.ports.values()).items():
            if count > 1:
                problem = f"its {end.endpoint} is joined to {count} ports"
                faults.append(Fault(f"track section {end.track}", problem, "Join it to one."))
        if faults:
            raise InputError(self.draft.file, faults)

    def _track(self, section: schema.TrackSection) -> None:
        name = self.track[section.id]
        # RailJSON lists only the slopes, so the rest is level.
        self.draft.add(
            "tracks", name, None, length=max(round(section.length, 3), SHORTEST_M), gradient=0
        )
        for slope in section.slopes:
            wiring.add_span(
                self.draft,
                "gradients",
                name,
                None,
                name,
                (slope.begin, slope.end),
                gradient=slope.gradient,
            )
        for curve in section.curves:
            if curve.radius:
                wiring.add_span(
                    self.draft,
                    "curves",
                    name,
                    None,
                    name,
                    (curve.begin, curve.end),
                    radius=abs(curve.radius),
                )

    def _place(self, thing: schema.Located) -> dict[str, Any]:
        return {"track": self.track[thing.track], "at": round(thing.position, 3)}

    def _heading(self, port: schema.Endpoint) -> complex:
        """The way that a track leaves its switch; 0 where the file's geometry does not show it."""
        geo = self.sections[port.track].geo
        line = (geo.coordinates if geo else [])[:: 1 if port.endpoint == "BEGIN" else -1]
        steps = (
            complex((x - line[0][0]) * math.cos(math.radians(line[0][1])), y - line[0][1])
            for x, y, *_ in line[1:]
        )
        return next((step for step in steps if step), 0j)

    def _switch(self, switch: schema.Switch, name: str) -> None:
        kind = _TYPES.get(switch.switch_type, switch.switch_type.removesuffix("_switch"))
        ours = {port: port.lower() for port in switch.ports}
        fields: dict[str, Any] = {"type": kind}
        if kind != "joint":
            first, second = (self._heading(switch.ports[port]) for port in ("B1", "B2"))
            turn = cmath.phase(first / second) if first and second else 0
            if abs(turn) < 1e-9 and kind != "crossing":
                self.draft.assume(
                    f"{kind} {name}", "which leg is left, as its geometry does not show it"
                )
            if kind == "point":
                ours = dict(
                    zip(
                        ("A", "B1", "B2"),
                        ("tip", *("right", "left")[:: 1 if turn < 0 else -1]),
                        strict=True,
                    )
                )
                tip = self._heading(switch.ports["A"])
                bends = [abs(cmath.phase(-leg / tip)) for leg in (first, second) if tip and turn]
                if bends and abs(bends[0] - bends[1]) > 1e-3:
                    fields["straight"] = ours["B1" if bends[0] < bends[1] else "B2"]
            elif turn > 0:
                ours = {port: BESIDE[own] for port, own in ours.items()}
            if kind == "single_slip":
                fields["slip"] = f"{ours['A1']}-{ours['B2']}"
        ends = {
            ours[port]: (self.track[end.track], "from" if end.endpoint == "BEGIN" else "to")
            for port, end in switch.ports.items()
        }
        wiring.attach(self.draft, name, None, ends, **fields)

    def _ends(self) -> None:
        for buffer in self.source.buffer_stops:
            track = self.track[buffer.track]
            name = wiring.attach_buffer(self.draft, buffer.id, None, track, buffer.position)
            if name in self.draft.data.get("nodes", ()):
                self.buffers[buffer.id] = name
        wiring.attach_open_ends(self.draft)

    def _speeds(self) -> None:
        spans: dict[str, list[wiring.Span]] = {}
        for section in self.source.speed_sections:
            if section.on_routes:
                self.draft.assume(
                    f"speed section {section.id}", "it holds for all routes, not only its own"
                )
            for part in section.track_ranges if section.speed_limit else ():
                speed = round((section.speed_limit or 0) * 3.6, 6)
                span = part.begin, part.end, speed, _FACING.get(part.applicable_directions)
                spans.setdefault(self.track[part.track], []).append(span)
        for track, listed in spans.items():
            wiring.set_speeds(self.draft, track, listed)

    def _routes(self) -> None:
        """Their routes run between detectors; ours between the signals that stand before those."""
        if not self.source.routes:
            return
        layout = validated(self.draft.data, self.draft.file, [])[1]
        detectors = {detector.id: detector for detector in self.source.detectors}

        def signals_before(point: schema.Waypoint, ways: Sequence[bool]) -> list[str]:
            if point.type == "BufferStop" or point.id not in detectors:
                return [self.buffers.get(point.id, point.id)]
            track, at_mm = (
                TrackId(self.track[detectors[point.id].track]),
                to_mm(detectors[point.id].position),
            )
            found = (_signal_before(layout, Spot(track, at_mm, forward)) for forward in ways)
            return [name for name in found if name] or [point.id]

        for route in self.source.routes:
            (start,) = signals_before(
                route.entry_point, [route.entry_point_direction == "START_TO_STOP"]
            )
            if start in self.buffers.values():
                start = wiring.start_signal_at(self.draft, start)
            *others, end = signals_before(route.exit_point, [True, False])
            self.draft.routes.append(
                TheirRoute(route.id, "train", start, end, other_ends=tuple(others))
            )

    def list_points(self) -> None:
        if self.draft.routes and not self.draft.faults:
            layout = validated(self.draft.data, self.draft.file, [])[1]
            for number, route in enumerate(self.source.routes):
                groups = route.switches_directions.items()
                locks = [lock for group in groups for lock in self._locks(layout, *group)]
                self.draft.routes[number] = replace(self.draft.routes[number], points=dict(locks))

    def _locks(self, layout: Layout, switch: str, group: str) -> list[Lock]:
        ends = self.switches[switch].ports if switch in self.switches else {}
        ours = {
            name: layout.port_ahead(Spot(track, 0, end.endpoint == "END"))
            for name, end in ends.items()
            if (track := TrackId(self.track[end.track])) in layout.tracks
        }
        if not ours:
            return []
        passages = layout.nodes[next(iter(ours.values())).node].passages
        if group == "STATIC":
            return [lock for way in passages if way.straight for lock in way.locks]
        ports = [ours[name].name for name in group.split("_") if name in ours]
        return [lock for way in passages if [way.entry, way.exit] == ports for lock in way.locks]


def _signal_before(layout: Layout, spot: Spot) -> str | None:
    """The nearest signal for this way: before the detector, or failing that just beyond it."""
    for look, reach_m in ((spot.turned(), SIGNAL_REACH_M), (spot, 5)):
        near = [
            (distance_mm + stretch.offset_mm(signal.spot.at_mm), signal.id)
            for distance_mm, stretch in layout.plain_ahead(look)
            for signal in layout.signals_on[stretch.track]
            if stretch.holds(signal.spot.at_mm)
            and (signal.spot.forward == stretch.forward) == (look is spot)
        ]
        if near and min(near)[0] <= to_mm(reach_m):
            return min(near)[1]
    return None

"""How long each overlap must be, from the rulebook's tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from routelock.base.findings import Finding
from routelock.base.units import metres, to_mm
from routelock.design.station import Station
from routelock.layout.ids import Kind
from routelock.layout.objects import Signal
from routelock.plan.model import Mode
from routelock.rulebook.model import LengthRule


@dataclass(frozen=True)
class Length:
    length_mm: int
    basis: str
    findings: tuple[Finding, ...] = ()


def overlap_length(station: Station, signal: Signal, kind: Kind, mode: Mode) -> Length:
    rules = station.rulebook.overlaps
    name = "shunt" if kind == "shunt" else mode if rules.long else "short"
    table: Sequence[LengthRule] = getattr(rules, name)
    approach_m = rules.shunt_approach if kind == "shunt" else _braking_distance_m(station, signal)
    longest_m = max(row.length for row in table)
    beyond_m = longest_m if rules.gradient_beyond_signal else 0
    fall = _steepest_fall(station, signal, approach_m, beyond_m)
    usable_mm = signal.overlap.usable_mm
    if usable_mm is None:
        usable_mm = _usable_mm(station, signal)
    facts = []
    if any(row.fall_up_to is not None for row in table):
        beyond = f" and {beyond_m:g} m beyond" if beyond_m else ""
        facts.append(f"steepest fall {fall:g} ‰ within {approach_m:g} m before{beyond}")
    if any(row.usable_at_least is not None for row in table):
        facts.append(f"usable track {metres(usable_mm)} m")
    if kind == "shunt" and signal.overlap.shunt_demanded:
        facts.append("demanded by the operator")
    basis = "; ".join(facts) or f"{name} mode"
    fitting = [
        row.length
        for row in table
        if (row.fall_up_to is None or fall <= row.fall_up_to)
        and (row.usable_at_least is None or usable_mm >= to_mm(row.usable_at_least))
        and not (row.unless_demanded and signal.overlap.shunt_demanded)
    ]
    ruled_mm, subject = to_mm(fitting[0] if fitting else longest_m), f"signal {signal.id}"
    given_mm = signal.overlap.length_mm.get(name)
    if given_mm is not None:
        message = f"its {name} overlap is set to {metres(given_mm)} m, below {metres(ruled_mm)} m"
        short = Finding("warning", "overlap-override", subject, f"{message} by the rulebook")
        return Length(given_mm, "set in the layout", (short,) if given_mm < ruled_mm else ())
    if fitting:
        return Length(ruled_mm, basis)
    message = (
        f"the rulebook's {name} table does not cover its case ({basis}). The longest length, "
        f"{longest_m:g} m, stands in and may be too short. Set 'overlap: {{{name}: ...}}'"
    )
    return Length(ruled_mm, basis, (Finding("error", "overlap-not-covered", subject, message),))


def _braking_distance_m(station: Station, signal: Signal) -> float:
    layout, rulebook = station.layout, station.rulebook
    if len(rulebook.braking_distances) == 1:
        return rulebook.braking_distances[0].distance
    approach = layout.reach(signal.spot.turned(), to_mm(rulebook.braking_distance_m(1e9)))
    fastest_kmh = max(layout.tracks[stretch.track].speed_kmh or 0 for _, stretch in approach)
    return rulebook.braking_distance_m(fastest_kmh)


def _steepest_fall(station: Station, signal: Signal, before_m: float, beyond_m: float) -> float:
    layout = station.layout
    # Looking back from the signal, a fall towards it is a rise.
    falls = [
        sign * (gradient or 0)
        for spot, length_m, sign in (
            (signal.spot.turned(), before_m, 1),
            (signal.spot, beyond_m, -1),
        )
        for _, stretch in layout.reach(spot, to_mm(length_m))
        for _, gradient in layout.gradients_along(stretch)
    ]
    return max([0, *falls])


def _usable_mm(station: Station, signal: Signal) -> int:
    """Plain track before the signal, back to an opposing signal, a clearance mark or its end."""
    layout, stops = station.layout, station.stops
    limits = []
    for distance_mm, stretch in layout.plain_ahead(signal.spot.turned()):
        limits += [
            distance_mm + stretch.offset_mm(other.spot.at_mm)
            for other in layout.signals_on[stretch.track]
            if other.spot.forward == stretch.forward
            and stretch.holds(other.spot.at_mm)
            and (other.id in stops["train"] or other.id in stops["shunt"])
        ]
    port = layout.port_ahead(stretch)
    mark_mm = layout.nodes[port.node].clearance_mm.get(port.name, 0)
    return max(0, min([*limits, distance_mm + stretch.length_mm - mark_mm]))

"""The three call-ons, and the indicator that lifts one."""

from collections.abc import Iterator

from routelock.interlocking.elements import Destination, Way
from routelock.interlocking.equations.signals import Signals
from routelock.interlocking.equations.wires import CALL_ONS, Need, Wires
from routelock.layout.ids import SignalId


def build(w: Wires, signals: Signals) -> None:
    for name, ways in w.site.starting.items():
        if w.has_call_on(name):
            _call_ons(w, signals, name, [way for way in ways if way.route.kind == "train"])
    for end, ways in w.site.ending.items():
        if end[1] == "train" and not ways[0].from_line:
            _release_indicator(w, signals, end, ways)


def _call_ons(w: Wires, signals: Signals, name: SignalId, ways: list[Way]) -> None:
    c = w.c
    plain, secured, automatic = (c.latch(kind, name) for kind in CALL_ONS)
    red = ~c.sensor("no red", name) if signals.has_lamps(name) else c.true
    grouped = w.site.settings.of("call-on group")
    group = [
        s for s, row in grouped.items() if name in grouped and row.value == grouped[name].value
    ]

    def can_show() -> Iterator[Need]:
        yield Need(red, "signal {} has no red light", name)
        yield Need(~w.proceed(name), "signal {} shows proceed", name)
        for other in map(SignalId, group):
            yield Need(~w.calls_on(other), "signal {} shows a call-on", other)

    def is_secured() -> Iterator[Need]:
        yield Need(
            w.starts(name, "train") & ~c.latch("withdrawing", name),
            "no route starts at signal {}",
            name,
        )
        for way in ways:
            for need in signals.secured(way):
                yield need._replace(wire=need.wire | ~w.chosen(way))

    shut = c.all(
        need.wire | ~w.chosen(way) for way in ways for need in signals.crossings.can_clear(way)
    )
    ended = c.any(
        (signals.passage(name), c.command("stop", name), ~red, c.command("withdraw", name))
    )
    seconds = w.site.settings.seconds("call-on")
    plain.latches(
        w.accepted(("call on", name), can_show), ended | c.alarm(seconds, plain, "call-on", name)
    )
    # With the section beyond occupied no passage can be seen, so only time can end it.
    blind = c.alarm(seconds, secured & signals.replacement(name), "secured call-on", name)
    asked = c.latch("secured call-on asked", name)
    lost = c.any((ended, blind, ~w.met(is_secured())))
    asked.latches(
        w.accepted(("secured call on", name), lambda: (*can_show(), *is_secured())),
        lost | secured & ~shut,
    )
    secured.follows(asked & shut & ~lost)
    enabled = c.switch(
        "automatic call on", "no automatic call on", "automatic call-on enabled", name
    )
    only_crossings = [
        way for way in ways if not way.route.points and way in signals.crossings.on_way
    ]
    due = c.any(
        c.all((w.chosen(way), w.met(signals.secured(way)), w.met(signals.vacant(way))))
        & c.any(
            signals.crossings.disturbed(case.crossing.id) for case in signals.crossings.on_way[way]
        )
        for way in only_crossings
    )
    spent = c.latch("automatic call-on spent", name)
    spent.latches(ended, ~w.starts(name))
    automatic.follows(
        c.all((enabled, due, c.latch("committed", name), ~w.proceed(name), ~ended, ~spent))
    )


def _release_indicator(w: Wires, signals: Signals, end: Destination, ways: list[Way]) -> None:
    """It stands before the last section, and tells a train on a call-on that this is clear."""
    c, lasts = w.c, [e for e in w.site.elements_to[end] if e.last]
    called = c.latch("called on", *end)
    starting = c.any(w.chosen(way) & w.calls_on(way.route.start) for way in ways)
    called.latches(starting, ~w.destination(end))
    needs = [Need(called & w.destination(end), "no train is called on towards {}", end[0])]
    needs += (
        Need(~w.locked(e) | w.clear(e.section), "section {} is occupied", e.section) for e in lasts
    )
    if signals.has_lamps(end[0]):
        needs.append(Need(~c.sensor("dark", end[0]), "signal {} is dark", end[0]))
    # Towards a neighbour, the line's conditions count too (4.6.89-K).
    needs += signals.routes.blocks.can_clear(ways[0])
    by_itself = c.any(w.chosen(way) & c.latch("automatic call-on", way.route.start) for way in ways)
    on = w.accepted(("release indicator on", end[0]), needs.copy) | by_itself
    c.latch("release indicator", end[0]).latches(
        on, ~w.met(needs) | c.command("release indicator off", end[0])
    )

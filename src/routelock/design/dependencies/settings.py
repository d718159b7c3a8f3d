"""The times and single provisions that the interlocking is wired with, besides the other tables."""

from collections.abc import Iterator, Mapping, Sequence

from routelock.layout.ids import SectionId, Stretch
from routelock.layout.model import Layout
from routelock.plan.dependencies import Setting, SettingName
from routelock.rulebook.load import with_figures_to_run_by
from routelock.rulebook.model import Rulebook


def settings_of(
    layout: Layout, rulebook: Rulebook, sections: Mapping[SectionId, Sequence[Stretch]]
) -> tuple[Setting, ...]:
    return (*_times(layout, with_figures_to_run_by(rulebook)), *_provisions(layout, sections))


def _times(layout: Layout, rulebook: Rulebook) -> Iterator[Setting]:
    operation, crossings = rulebook.operation, rulebook.level_crossings
    assert operation and crossings and rulebook.destination_release and rulebook.withdrawal
    releases = [row.seconds for row in rulebook.destination_release]
    times: dict[SettingName, float] = {
        "point start": operation.point_start,
        "point timeout": operation.point_timeout,
        "return to normal": operation.normalise,
        "call-on": operation.call_on,
        "train withdrawal": rulebook.withdrawal.train,
        "shunting withdrawal": rulebook.withdrawal.shunt,
        "train destination": max(releases),
        "shunting destination": min(releases),
    }
    if layout.level_crossings:
        times |= {
            "least warning": crossings.least_warning,
            "pre-flash": crossings.pre_flash,
            "lights due": crossings.interlocking_time,
            "barriers moved": operation.barrier_moved,
            "barriers down": operation.barrier_down,
            "red extension": operation.red_extension,
            "shut too long": operation.closed_warning,
        }
    for name, seconds in times.items():
        yield Setting(name, seconds=seconds)
    for machine in (*layout.node_of, *layout.derailers):
        node = layout.node_of.get(machine)
        throw_s = (node and node.throw_time_s) or (rulebook.run_on and rulebook.run_on.throw_time)
        # A slow point gets its throw time and a third.
        if throw_s and throw_s * 4 / 3 > operation.point_timeout:
            yield Setting("point timeout", machine, seconds=round(throw_s * 4 / 3, 3))


def _provisions(
    layout: Layout, sections: Mapping[SectionId, Sequence[Stretch]]
) -> Iterator[Setting]:
    for node in layout.nodes.values():
        for machine in node.machines if node.normal else ():
            yield Setting("normal position", machine, str(node.normal))
        if node.consent:
            yield Setting("consent", node.id)
    for signal in layout.signals.values():
        if signal.start_check:
            yield Setting("start check", signal.id)
        if signal.call_on_group:
            yield Setting("call-on group", signal.id, signal.call_on_group)
    for platform in layout.platforms:
        if layout.tracks[platform.stretch.track].tunnel:
            beside_it = tuple(
                name
                for name, pieces in sections.items()
                if any(map(platform.stretch.shares_track_with, pieces))
            )
            yield Setting("platform alarm", platform.id, sections=beside_it)

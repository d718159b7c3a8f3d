"""Begin a shift on what the workbench has open."""

from pathlib import Path

from routelock.api.designing import Options
from routelock.api.scenarios import subject_for
from routelock.api.subjects import load_subject, subject_of
from routelock.api.workbench.drafts import Draft
from routelock.api.workbench.project import Project
from routelock.api.workbench.shift import Shift
from routelock.base.findings import refuse
from routelock.interlocking.running.console import Console
from routelock.traffic.scenario.reader import Scenario, read_scenario
from routelock.traffic.service import Service
from routelock.traffic.simulation import Simulation


def begin_shift(project: Project, plan: Path | None, scenario: Path | None = None) -> Shift:
    """On the layout as it is saved, and on its own design unless a plan is given."""
    if scenario:
        return _with_traffic(project, read_scenario(scenario))
    if plan:
        return Shift(load_subject(project.opened, plan, None, Options()), project.log_path)
    text = project.read()[0]
    designed = Draft(project.vetted(text), project.folder / project.path.name).designed()
    subject = subject_of(designed.source.layout, designed.rulebook, designed.plan)
    shift = Shift(subject, project.log_path)
    shift.outdated = lambda: project.read()[0] != text
    return shift


def _with_traffic(project: Project, scenario: Scenario) -> Shift:
    if scenario.file(scenario.entry.layout).resolve() != project.opened.resolve():
        raise refuse(scenario.path, f"is for the layout {scenario.entry.layout}", "Serve that one.")

    def run_on(console: Console) -> None:
        run = Simulation(Service(scenario, console.station.logic), station=console.station)
        run.numbered = console.describer.describe
        console.desk.vehicles.append(run.bodies)

    return Shift(subject_for(scenario), project.log_path, run_on)

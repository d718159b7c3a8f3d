"""The rulebook's times, by which the timers of the equations are judged."""

from routelock.rulebook.load import with_figures_to_run_by
from routelock.rulebook.model import CrossingRules, Operation, ReleaseTime, Rulebook, Withdrawal


class Figures:
    """They never come from the plan. A rulebook that lacks a part borrows it, as design does."""

    def __init__(self, rulebook: Rulebook) -> None:
        whole = with_figures_to_run_by(rulebook)
        assert whole.withdrawal and whole.operation
        assert whole.level_crossings and whole.destination_release
        self.withdrawal: Withdrawal = whole.withdrawal
        self.operation: Operation = whole.operation
        self.crossings: CrossingRules = whole.level_crossings
        self.releases: tuple[ReleaseTime, ...] = whole.destination_release

    @property
    def least_release_s(self) -> float:
        """Of any destination. The check judges the figure of each."""
        return min(row.seconds for row in self.releases)

"""The rulebook's times, by which the timers of the equations are judged."""

from routelock.rulebook.load import load_rulebook
from routelock.rulebook.model import CrossingRules, Operation, ReleaseTime, Rulebook, Withdrawal


class Figures:
    """They never come from the plan. A rulebook that lacks a part borrows it, as design does."""

    def __init__(self, rulebook: Rulebook) -> None:
        withdrawal, operation = rulebook.withdrawal, rulebook.operation
        crossings, releases = rulebook.level_crossings, rulebook.destination_release
        if not (withdrawal and operation and crossings and releases):
            spare = Figures(load_rulebook("hev"))
            withdrawal = withdrawal or spare.withdrawal
            operation = operation or spare.operation
            crossings = crossings or spare.crossings
            releases = releases or spare.releases
        self.withdrawal: Withdrawal = withdrawal
        self.operation: Operation = operation
        self.crossings: CrossingRules = crossings
        self.releases: tuple[ReleaseTime, ...] = releases

    @property
    def least_release_s(self) -> float:
        """Of any destination. The check judges the figure of each."""
        return min(row.seconds for row in self.releases)

"""Moving block: how far a train may follow those ahead of it."""

from math import inf
from typing import TYPE_CHECKING, NamedTuple

from routelock.traffic.stage import Leg, Stage

if TYPE_CHECKING:
    from routelock.traffic.train import Train

REPORT_S = 3  # between two position reports
_MARGIN_M = 50


class Leader(NamedTuple):
    own: Leg  # of the train that follows
    train: "Train"
    stage: Stage
    leg: Leg

    def may_move(self, now: float) -> bool:
        end = self.stage.trajectory.end
        return bool(end.time > now or end.speed or not self.train.entered)


def authority_m(leaders: list[Leader], now: float) -> float:
    """Up to the rear of a train ahead. Those that are out of the way leave the list."""
    least_m = inf
    for leader in list(leaders):
        own, train, stage, theirs = leader
        rear_m = stage.trajectory.at(now).place - train.vehicle.length_m if train.entered else -inf
        if train.gone or rear_m > theirs.end_m:
            leaders.remove(leader)
        else:
            behind_m = own.start_m + rear_m - theirs.start_m - _MARGIN_M
            least_m = min(least_m, max(behind_m, own.start_m - 1e4))
    return least_m

"""The stops that lie on the track that a train has been given."""

from dataclasses import dataclass

from routelock.traffic.paths import Option
from routelock.traffic.results import Timing
from routelock.traffic.timetable import Call
from routelock.trains.motion import Halt


@dataclass
class Stop:
    call: Call
    place_m: float
    timing: Timing
    turn: Option | None = None  # the move on to which it reverses
    is_origin: bool = False

    @property
    def halt(self) -> Halt:
        call, arrived = self.call, self.timing.arrived
        due = (call.depart or 0) + call.late_s
        if self.is_origin:
            return Halt(self.place_m, 0, due)
        if arrived is not None:
            return Halt(self.place_m, 0, max(due, arrived + call.dwell_s + call.late_s))
        return Halt(self.place_m, call.dwell_s + call.late_s, due)

    @property
    def ends_stage(self) -> bool:
        return bool(self.turn or (self.call.ends and not self.call.leaves_as))

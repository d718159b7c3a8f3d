"""Line block: does every route on to open line need that line's direction?"""

from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding
from routelock.check.ground import Ground
from routelock.check.paths import Piece, Traced
from routelock.check.rows import Table
from routelock.layout.ids import Stretch
from routelock.layout.lines import Run, open_lines
from routelock.plan.dependencies import BlockDirection, LineBlock

_BLOCKS = Table[LineBlock](
    "check-block", lambda row: f"line block {row.id}", labels=("directions",), ordered=("sections",)
)  # the directions are compared one by one


def block_faults(ground: Ground, routes: Sequence[Traced]) -> Iterator[Finding]:
    layout = ground.layout
    stops = {signal.id for signal in layout.signals.values() if ground.governs(signal, "train")}
    lines = open_lines(layout, stops)
    on_lines = {stretch.track for _, part in lines for stretch in part}
    users: dict[Piece, list[str]] = {}
    for route, path in routes:
        for piece in path:
            if piece.stretch.track in on_lines:
                users.setdefault(piece, []).append(route.id)
    rows = (_block(ground, run, part, users) for run, part in lines)
    due = {row.id: row for row in rows if any(way.routes for way in row.directions)}
    yield from _BLOCKS.compare(ground.plan.blocks, due.values())
    for row in ground.plan.blocks:
        if row.id in due:
            yield from _direction_faults(row, due[row.id])


def _block(
    ground: Ground, run: Run, part: Sequence[Stretch], users: dict[Piece, list[str]]
) -> LineBlock:
    on_track = {stretch.track: stretch for stretch in part}
    entering: dict[bool, list[str]] = {True: [], False: []}
    for piece, names in users.items():
        stretch = on_track.get(piece.stretch.track)
        if stretch and stretch.shares_track_with(piece.stretch):
            entering[stretch.forward == piece.stretch.forward] += names
    directions = tuple(
        BlockDirection(
            end.node,
            tuple(signal.id for signal in run.facing(along)),
            tuple(dict.fromkeys(entering[along])),
        )
        for along, end in ((True, run.end), (False, run.start))
    )
    # A station's section may reach a little past its entry signal, and is no part of the line.
    sliver_mm = ground.tolerance_mm(before=True)
    sections = [name for s in part for name, share_mm in ground.sections(s) if share_mm > sliver_mm]
    longest = max(part, key=lambda stretch: stretch.length_mm)
    length_mm = sum(stretch.length_mm for stretch in part)
    return LineBlock(longest.track, tuple(dict.fromkeys(sections)), length_mm, directions)


def _direction_faults(listed: LineBlock, due: LineBlock) -> Iterator[Finding]:
    if len(listed.directions) != len(due.directions):
        yield _BLOCKS.fault(listed, "it needs two directions")
        return
    table = Table[BlockDirection](
        "check-block",
        lambda way: f"line block {listed.id} towards {way.towards}",
        ordered=("signals",),
    )
    for one, other in zip(listed.directions, due.directions, strict=True):
        yield from table.differences(one, other)

"""Put each name where it touches nothing else."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from routelock.report.drawing.scene import Box, Line, Point, Shape, Text, box_of

_CELL = 64


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))


def _pieces(start: Point, end: Point) -> Iterator[Box]:
    """A slope is a stair of small boxes; a level line is one."""
    steps = max(1, int(min(abs(end[0] - start[0]), abs(end[1] - start[1])) // 3))
    points = [
        (start[0] + (end[0] - start[0]) * n / steps, start[1] + (end[1] - start[1]) * n / steps)
        for n in range(steps + 1)
    ]
    return (box_of(Line("track", pair)) for pair in pairwise(points))


class Lettering:
    def __init__(self, shapes: Iterable[Shape]) -> None:
        self._taken: dict[tuple[int, int], list[tuple[Box, int]]] = {}
        for shape in shapes:
            self._take(shape)

    def _take(self, shape: Shape) -> None:
        boxes = [box_of(shape)]
        if isinstance(shape, Line) and not shape.filled:
            boxes = [box for pair in pairwise(shape.points) for box in _pieces(*pair)]
        for box in boxes:
            for cell in _cells(box):
                self._taken.setdefault(cell, []).append(
                    (box, 100 if isinstance(shape, Text) else 1)
                )

    def _clashes(self, text: Text) -> int:
        left, top, right, bottom = text.box
        wide = left - 2, top - 2, right + 2, bottom + 2
        return sum(
            weight
            for cell in _cells(wide)
            for box, weight in self._taken.get(cell, ())
            if box[0] < wide[2] and wide[0] < box[2] and box[1] < wide[3] and wide[1] < box[3]
        )

    def best(self, choices: Sequence[Text]) -> Text:
        """The first that is free, or else the one that hides the least."""
        free = next((text for text in choices if not self._clashes(text)), None)
        chosen = free or min(choices, key=self._clashes)
        self._take(chosen)
        return chosen

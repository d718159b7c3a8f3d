"""What stays undecided, in routes and signals, and what the user can try."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from routelock.base.units import natural
from routelock.interlocking.elements import Way
from routelock.interlocking.proof.claims import Claim
from routelock.interlocking.proof.induction import Doubt
from routelock.interlocking.proof.neighbourhood import lacks_detector, ways_named, ways_near
from routelock.interlocking.proof.world import World


@dataclass(frozen=True)
class OpenQuestion:
    """All that could not be shown at one place."""

    place: str  # "signal V1" or "section S-2"
    routes: tuple[str, ...]
    signals: tuple[str, ...]  # where those routes start and end
    claims: tuple[str, ...]

    def __str__(self) -> str:
        about = f"routes {', '.join(self.routes)}" if self.routes else "vehicles"
        if self.signals:
            about += f" (signals {', '.join(self.signals)})"
        return f"{about} are not shown to be safe here"


def open_questions(
    world: World, claims: Sequence[Claim], doubts: Sequence[Doubt]
) -> tuple[OpenQuestion, ...]:
    """Every doubt is in one of them."""
    at: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        at.setdefault(_place(world, claims[doubt.number].place.name), []).append(doubt)
    return tuple(_question(world, place, own) for place, own in at.items())


def _place(world: World, name: str) -> str:
    if name in world.site.plan.sections:
        return f"section {name}"
    end = re.sub("^(train|shunt) destination ", "", name)
    if end == name:
        return name
    return f"signal {end}" if end in world.site.layout.signals else f"track end {end}"


def _question(world: World, place: str, doubts: Sequence[Doubt]) -> OpenQuestion:
    ways: list[Way] = []
    for doubt in doubts:
        near = ways_near(world, doubt)
        ways += ways_named(doubt, near) or near
    ends = {name for way in ways for name in (way.route.start, way.route.end)}
    return OpenQuestion(
        place,
        routes=tuple(sorted({way.id for way in ways if not way.from_line}, key=natural)),
        signals=tuple(sorted(ends & world.site.layout.signals.keys(), key=natural)),
        claims=tuple(dict.fromkeys(_plainly(world, doubt.words) for doubt in doubts)),
    )


def _plainly(world: World, words: str) -> str:
    """Without the names that only the prover gives to things."""
    for element in world.site.elements if "#" in words else ():
        plain = f"section {element.section} on the way to {element.destination[0]}"
        words = re.sub(
            rf"(?<!\S){re.escape(element.name)}(?!\d)", plain.replace("\\", r"\\"), words
        )
    words = re.sub(r"(track \S+) ([\d.]+)-([\d.]+)( forward| backward)?", r"\1 (\2 to \3 m)", words)
    return words.replace(" head at ", " move at ").replace("under a head", "under a move")


def remedies(world: World, questions: Sequence[OpenQuestion]) -> Iterator[str]:
    """Changes to the design that often let the proof close."""
    site = world.site
    named = {signal for question in questions for signal in question.signals}
    undetected = [
        name
        for name, ways in site.starting.items()
        if name in named and lacks_detector(site, ways[0])
    ]
    if undetected:
        yield f"Draw a detector at signal {', '.join(undetected)}, or pass --add-detectors."
    if site.plan.origin.overlaps in ("optimal", "staged"):
        yield "Design with --overlaps routes, whose overlaps lock more and are easier to prove."

"""Via buttons: one on every detour branch, and as few as can be."""

from collections import Counter
from dataclasses import dataclass

from routelock.base.findings import Finding
from routelock.base.units import natural
from routelock.design.network import Network, Path
from routelock.design.routes.cover import Row, exact_cover
from routelock.design.routes.ranking import Ranked
from routelock.layout.ids import Port, TrackId
from routelock.layout.model import Layout


@dataclass(frozen=True)
class Site:
    """The link between two adjacent points. A button anywhere on it does the same."""

    name: str
    track: TrackId
    crossover: bool


def sites_of(layout: Layout) -> list[Site]:
    found = {}
    for node in layout.nodes.values():
        for port in (Port(node.id, name) for name in node.ports if node.machines):
            spot = layout.leave(port)
            tracks = [spot.track]
            while not (far := layout.nodes[layout.port_ahead(spot).node]).machines and far.passages:
                spot = layout.ways_on(spot)[0][1]
                tracks.append(spot.track)
            if far.machines:
                track = min(tracks, key=lambda t: (-layout.tracks[t].length_mm, natural(t)))
                like_legs = (
                    port.name in ("left", "right") and port.name == layout.port_ahead(spot).name
                )
                found[track] = Site(
                    "/".join(sorted((node.id, far.id), key=natural)), track, like_legs
                )
    twins = Counter(site.name for site in found.values())
    named = [
        site if twins[site.name] == 1 else Site(f"{site.name}({track})", track, site.crossover)
        for track, site in found.items()
    ]
    return sorted(named, key=lambda site: natural(site.name))


class Buttons:
    def __init__(self, network: Network, ranked: Ranked) -> None:
        self.sites = sites_of(network.layout)
        self.findings: list[Finding] = []
        number = {site.track: index for index, site in enumerate(self.sites)}
        self._on = {
            link: [number[track] for track in link.tracks if track in number]
            for link in network.links
        }
        defaults = [v.path for choice in ranked.choices for v in choice.simple if v.rank == 0]
        self.cost = Counter(site for path in defaults for site in self._sites(path))
        self.branches = {self._sites(detour) for detour in ranked.detours}
        while True:
            self.chosen, proven = exact_cover(self.rows(), self.cost)
            self._buttons_on = {
                k: [s for s in on if s in self.chosen] for k, on in self._on.items()
            }
            if not (missing := self._untold(ranked) - self.branches):
                break
            self.branches |= missing
        self.unselectable = {
            variant: choice
            for choice in ranked.choices
            for variant in choice.simple
            if variant.rank and not self.on(variant.path)
        }
        for choice in self.unselectable.values():
            message = "an alternative passes no link that a via button could stand on"
            subject = f"{choice.kind} routes {choice.start}-{choice.end}"
            self.findings.append(Finding("warning", "via-button", subject, message))
        if not proven:
            message = "the solver stopped at its work limit, so fewer buttons may be possible"
            self.findings.append(Finding("note", "work-limit", "via buttons", message))

    def _sites(self, path: Path) -> Row:
        return frozenset(site for link in path for site in self._on[link])

    def rows(self) -> list[Row]:
        """A crossover is a candidate only where some branch has no other link."""
        crossovers = {index for index, site in enumerate(self.sites) if site.crossover}
        avoided = crossovers.difference(*(row for row in self.branches if row <= crossovers))
        return [row - avoided for row in self.branches if row]

    def _untold(self, ranked: Ranked) -> set[Row]:
        """Where a ring was opened for ranking, two variants can still share their buttons."""
        missing = set()
        for choice in ranked.choices:
            first_with: dict[frozenset[str], Path] = {}
            for variant in choice.simple:
                buttons = frozenset(self.on(variant.path))
                twin = first_with.setdefault(buttons, variant.path)
                if twin is not variant.path:
                    own, other = self._sites(variant.path), self._sites(twin)
                    missing.add(own - other or other - own)
                elif variant.rank and not buttons:
                    missing.add(self._sites(variant.path))
        return missing

    def on(self, path: Path) -> tuple[str, ...]:
        passed = [site for link in path for site in self._buttons_on[link]]
        return tuple([self.sites[site].name for site in dict.fromkeys(passed)])

    @property
    def places(self) -> dict[str, TrackId]:
        return {self.sites[index].name: self.sites[index].track for index in sorted(self.chosen)}

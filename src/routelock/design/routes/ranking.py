"""From the graph of variants to ranked lists: simple routes, composites, and detour branches."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from routelock.base.bits import Holders, union
from routelock.base.findings import Finding, InputError, some
from routelock.base.units import natural
from routelock.design.network import Network, Path
from routelock.design.routes import listing
from routelock.design.routes.criteria import ExclusionCounter
from routelock.design.routes.extent import Extent
from routelock.design.routes.scoring import sort_whole
from routelock.design.routes.stepwise import Decisions, Stepwise, pin_faults
from routelock.design.routes.variants import Variants
from routelock.layout.ids import KINDS, Kind, SignalId
from routelock.rulebook.model import Ranking


@dataclass(eq=False)
class Variant:
    path: Path
    rank: int = 0
    parts: tuple["Choice", ...] = ()  # of a composite: each by its best simple variant


@dataclass(eq=False)
class Choice:
    """Every listed way from one start to one destination, best first."""

    kind: Kind
    start: SignalId
    end: str
    total: int = 0  # simple variants, listed or not
    simple: list[Variant] = field(default_factory=list)
    composite: list[Variant] = field(default_factory=list)
    criterion: str = ""


@dataclass
class Ranked:
    choices: list[Choice] = field(default_factory=list)
    decisions: dict[Kind, Decisions] = field(default_factory=dict)
    detours: list[Path] = field(default_factory=list)  # the branches that need a via button
    findings: list[Finding] = field(default_factory=list)


def rank_routes(network: Network, method: Ranking, limit: int, file: str) -> Ranked:
    """Trains are decided first, and shunting follows them."""
    extents = {kind: Extent(Variants(network, kind)) for kind in KINDS}
    counter = ExclusionCounter(network, [extent.variants for extent in extents.values()])
    decisions: dict[Kind, Decisions] = {}
    if method == "stepwise" or network.layout.pins:
        trains = Stepwise(extents["train"], counter, None)
        shunting = Stepwise(extents["shunt"], counter, trains.decisions)
        if faults := pin_faults([trains, shunting]):
            raise InputError(file, faults)
        decisions = {"train": trains.decisions, "shunt": shunting.decisions}
    ranked = Ranked(decisions=decisions if method == "stepwise" else {})
    for kind in KINDS:
        _Lister(extents[kind], counter, decisions.get(kind), ranked, limit).run()
    return ranked


class _Lister:
    def __init__(
        self,
        extent: Extent,
        counter: ExclusionCounter,
        decisions: Decisions | None,
        ranked: Ranked,
        limit: int,
    ) -> None:
        self.extent, self.counter, self.ranked, self.limit = extent, counter, ranked, limit
        self.decisions = decisions or Decisions()
        self.variants, self.kind = extent.variants, extent.variants.kind
        self.station = extent.variants.network.station
        self.stepwise = bool(ranked.decisions)
        self.train_defaults = {
            (c.start, c.end): c.simple[0].path for c in ranked.choices if c.simple
        }
        self.cut_short: dict[SignalId, None] = {}

    def run(self) -> None:
        self.ranked.findings += self.variants.findings
        simple = {start: list(self._simple(start)) for start in self.variants.starts}
        for start, own in simple.items():
            choices = {choice.end: choice for choice in own}
            for parts in self._chains(start, simple):
                end = parts[-1].end
                path = tuple(chain.from_iterable(part.simple[0].path for part in parts))
                choice = choices.setdefault(end, Choice(self.kind, start, end))
                choice.composite.append(Variant(path, parts=parts))
            self.ranked.choices += [choices[end] for end in sorted(choices, key=natural)]
        for choice in self.ranked.choices:
            if choice.kind == self.kind:
                self._settle(choice)
        if self.stepwise:
            detours = (decision.detour for decision in self.decisions.by_trough.values())
            self.ranked.detours += filter(self._needs_button, detours)
        if self.cut_short:
            message = (
                f"{self.kind} composites stop at the rulebook's {self.extent.most_signals + 1} "
                "parts "
                f"from {some(self.cut_short)}. Signal roles or areas mark where a station ends"
            )
            self.ranked.findings.append(Finding("note", "composite-length", "composites", message))

    def _simple(self, start: SignalId) -> Iterator[Choice]:
        root, totals = self.variants.starts[start], self.variants.destinations(start)
        cut = {end: self.limit for end, total in totals.items() if total > self.limit}
        paths: dict[str, list[Path]] = {end: [] for end in totals}
        for end, path in listing.every_variant(root, totals.keys() - cut.keys()):
            paths[end].append(path)
        if self.stepwise:
            paths |= listing.fewest_breaks(root, cut, self.decisions.excluded)
        else:
            for end in cut:
                paths[end] = listing.fastest(root, end, self.limit)
                if self.station.layout.pins:  # the fastest may all break a pin
                    pinned = listing.fewest_breaks(root, {end: 1}, self.decisions.excluded)[end]
                    paths[end] = list(dict.fromkeys(paths[end] + pinned))
        for end, total in totals.items():
            choice = Choice(self.kind, start, end, total)
            choice.simple = self._sorted(choice, [Variant(p) for p in paths[end]])[: self.limit]
            if end in cut:
                self._say_cut(choice, total, "variants")
            yield choice

    def _sorted(self, choice: Choice, variants: list[Variant]) -> list[Variant]:
        if len(variants) == 1 and not self.stepwise:
            return variants
        rules = self.station.rulebook.ranking
        by_path = {variant.path: variant for variant in variants}
        counted = rules.exclusions_for_composites or not any(v.parts for v in variants)
        paths, criterion = sort_whole(
            self.station,
            self.counter if counted and not self.stepwise else None,
            list(by_path),
            self.train_defaults.get((choice.start, choice.end)),
        )
        for position, path in enumerate(paths):
            by_path[path].rank = self.decisions.breaks(path) if self.stepwise else position
        choice.criterion = "" if self.stepwise else criterion
        return sorted((by_path[path] for path in paths), key=lambda variant: variant.rank)

    def _chains(
        self, start: SignalId, simple: dict[SignalId, list[Choice]]
    ) -> Iterator[tuple[Choice, ...]]:
        """Rows of two or more routes that one command can set."""
        stack: list[tuple[tuple[Choice, ...], int]] = [((), 0)]
        while stack:
            parts, taken = stack.pop()
            passed = {part.end for part in parts} | {start}
            for part in simple[SignalId(parts[-1].end) if parts else start]:
                path = part.simple[0].path
                if part.end in passed or any(link.opposed_bits & taken for link in path):
                    continue
                if len(parts) > self.extent.most_signals:
                    self.cut_short[start] = None
                    break
                if parts and part.end not in self.station.layout.signals[start].no_route_to:
                    yield (*parts, part)
                if part.end in self.extent.intermediate:
                    stack.append(((*parts, part), taken | union(link.lock_bits for link in path)))

    def _settle(self, choice: Choice) -> None:
        """Rank composites and direct routes together, and leave exactly one default."""
        everyone = choice.simple
        if choice.composite and self.stepwise:
            everyone = self._sorted(choice, choice.composite + choice.simple)
        elif choice.composite:  # the direct routes keep their order, behind the best of them
            best = self._sorted(choice, choice.composite + choice.simple[:1])
            everyone = best + choice.simple[1:]
            for position, variant in enumerate(everyone):
                variant.rank = position
        lowest = everyone[0].rank
        for variant in everyone:
            variant.rank = max(variant.rank - lowest, int(variant is not everyone[0]))
        if self._is_train_detour(everyone[0].path):
            for variant in everyone:
                variant.rank += 1
        composites = [variant for variant in everyone if variant.parts]
        choice.composite = composites[: self.limit]
        if len(composites) > self.limit:
            self._say_cut(choice, len(composites), "composites")
        if not self.stepwise:
            self.ranked.detours += _differences(everyone)

    def _is_train_detour(self, path: Path) -> bool:
        return (
            self.kind == "shunt"
            and self.stepwise
            and self.station.rulebook.ranking.shunting_detours_need_buttons
            and self.ranked.decisions["train"].breaks(path) > 0
        )

    def _needs_button(self, detour: Path) -> bool:
        """A signal on the branch, facing its way, can be named in place of a button."""
        signals = {link.head.name for link in detour if link.head.role == "signal"}
        if any(self.station.halts(name, "train") for name in signals):
            return False
        for_trains = all(link.for_trains for link in detour)
        return for_trains or not any(self.station.halts(name, "shunt") for name in signals)

    def _say_cut(self, choice: Choice, total: int, what: str) -> None:
        message = f"the list is cut: only the best {self.limit:,} of {total:,} {what} are listed"
        if what == "variants" and not self.stepwise:
            message += ", chosen by speed and running time, and then ranked by all criteria"
        subject = f"{self.kind} routes {choice.start}-{choice.end}"
        mend = ". Raise --max-variants for more"
        self.ranked.findings.append(Finding("note", "list-cut", subject, message + mend))


def _differences(variants: list[Variant]) -> list[Path]:
    """The shortest parts in which each simple variant differs from one ranked above it."""
    using = Holders(variant.path for variant in variants)
    found: dict[Path, None] = {}
    for position, variant in enumerate(variants):
        above, path = (1 << position) - 1, variant.path
        users = [using[link] & above for link in path] if not variant.parts else []
        for first in range(1, len(users)):
            if parted := users[first - 1] & ~users[first]:
                rest = range(first + 1, len(users))
                found[path[first : next((i for i in rest if users[i] & parted), len(users))]] = None
    return list(found)

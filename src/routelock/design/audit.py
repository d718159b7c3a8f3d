"""Compare the design that a file brings with it against ours."""

from collections import Counter
from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding
from routelock.design.flank.search import Found, Request, Searcher
from routelock.layout.ids import Kind, Lock, Stretch
from routelock.layout.model import Layout
from routelock.plan.model import Comparison, Route
from routelock.plan.theirs import TheirDesign, TheirFlank, TheirRoute


def compare(
    searcher: Searcher, routes: Sequence[Route], theirs: TheirDesign
) -> tuple[Comparison, ...]:
    starting: dict[tuple[Kind, str], list[Route]] = {}
    for route in routes:
        starting.setdefault((route.kind, route.start), []).append(route)
    rows = [_route(searcher.layout, starting, route) for route in theirs.routes]
    matched = {name for row in rows for name in row.ours}
    joined: dict[Kind, set[tuple[str, str]]] = {}
    for own in theirs.routes:
        joined.setdefault(own.kind, set()).add((own.start, own.end))
    rows += [
        Comparison(
            route.kind, "", (route.id,), "only ours", _why_only_ours(route, joined[route.kind])
        )
        for route in routes
        if route.kind in joined and route.id not in matched
    ]
    return (*rows, *(_flank(searcher, record) for record in theirs.flanks))


def _why_only_ours(route: Route, joined: set[tuple[str, str]]) -> str:
    """`joined` are the ends of the file's routes of this kind."""
    if (route.start, route.end) in joined:
        return "the file joins these two ends by other paths only"
    if not any(end == route.end for _, end in joined):
        return f"the file ends no such route at {route.end}"
    if not any(start == route.start for start, _ in joined):
        return f"the file starts no such route at {route.start}"
    return "the file does not join these two ends"


def findings(rows: Sequence[Comparison]) -> Iterator[Finding]:
    for row in rows:
        if row.verdict in ("different points", "only theirs", "different"):
            subject = (
                f"the file's {'flank record' if row.subject == 'flank' else 'route'} {row.theirs}"
            )
            yield Finding("warning", "own-design", subject, f"{row.verdict}: {row.detail}")
    for subject in dict.fromkeys(row.subject for row in rows):
        count = Counter(row.verdict for row in rows if row.subject == subject)
        message = ", ".join(f"{number} {verdict}" for verdict, number in count.items())
        what = "flank records" if subject == "flank" else f"{subject} routes"
        yield Finding("note", "comparison", f"the file's {what}", message)


def _route(
    layout: Layout, starting: dict[tuple[Kind, str], list[Route]], route: TheirRoute
) -> Comparison:
    if route.course is None:
        unknown = [
            n for n in (route.start, route.end) if n not in layout.signals and n not in layout.nodes
        ]
        why = (
            f"{unknown[0]} is no signal of the layout"
            if unknown
            else f"no path leads from {route.start} to {route.end}"
        )
        return Comparison(route.kind, route.id, (), "only theirs", why)
    ours = _parts(starting, route, route.course.stretches, route.course.locks)
    if route.wrong_points:
        return Comparison(
            route.kind, route.id, ours, "different points", "; ".join(route.wrong_points)
        )
    if not ours:
        why = (
            f"the rules give no {route.kind} route from {route.start} to {route.end} this way, or "
            "its list is cut"
        )
        return Comparison(route.kind, route.id, (), "only theirs", why)
    detail = "it runs past signals at which ours end" if len(ours) > 1 else ""
    return Comparison(route.kind, route.id, ours, "same", detail)


def _parts(
    starting: dict[tuple[Kind, str], list[Route]],
    route: TheirRoute,
    stretches: Sequence[Stretch],
    locks: dict[str, str],
) -> tuple[str, ...]:
    """The fewest of our routes that, one after another, make up theirs."""
    tracks = tuple(stretch.track for stretch in stretches)
    rows: list[tuple[str, int, tuple[str, ...]]] = [(route.start, 0, ())]
    seen = set()
    for signal, first, names in rows:
        for ours in starting.get((route.kind, signal), ()):
            last = first + len(ours.tracks) - 1
            fits = all(locks.get(machine, p) == p for machine, p in ours.points.items())
            if fits and ours.tracks == tracks[first : last + 1] and (ours.end, last) not in seen:
                if (ours.end, last) == (route.end, len(tracks) - 1):
                    return (*names, ours.id)
                seen.add((ours.end, last))
                rows.append((ours.end, last, (*names, ours.id)))
    return ()


def _in_words(locks: frozenset[Lock], signals: frozenset[str]) -> tuple[str, ...]:
    return (*sorted(" ".join(lock) for lock in locks), *sorted(signals))


def _held(searcher: Searcher, found: Found) -> frozenset[str]:
    real, signals = searcher.rules.signals, searcher.layout.signals
    return frozenset(s.signal for s in found.signals if signals[s.signal].type in real)


def _passed_on(
    searcher: Searcher, first: Found, giving: frozenset[Lock]
) -> tuple[frozenset[Lock], frozenset[str]] | None:
    """The guards if every point but those `giving` passes the request on. None if that is open."""
    searches, asked_already = [first], set()
    for found in searches:
        for asked in found.guards:
            if asked.lock not in giving and asked.behind not in asked_already:
                asked_already.add(asked.behind)
                searches.append(searcher.search(asked.behind))
    guards = [asked for found in searches for asked in found.guards]
    if any(found.open for found in searches):
        return None
    locks = frozenset(a.lock for a in guards if a.always or a.lock in giving)
    return locks, frozenset[str]().union(*(_held(searcher, found) for found in searches))


def _flank(searcher: Searcher, record: TheirFlank) -> Comparison:
    port, theirs = record.port, ", ".join(_in_words(record.locks, record.signals)) or "nothing"
    if port is None or port.node not in searcher.layout.nodes:
        why = f"it guards a local operation area, not a route, by {theirs}"
        return Comparison("flank", record.id, (), "other rule", why)
    passed_on = Request(port, "train", searcher.far_mm, True)
    found = searcher.search(passed_on if port.name == "tip" else searcher.request(port, "train"))
    locks, signals = frozenset(a.lock for a in found.guards), _held(searcher, found)
    ours = (*_in_words(locks, signals), *(f"open to {end.place}" for end in found.open))
    name = f"{record.id} at {port}"
    if (locks, signals, bool(found.open)) == (record.locks, record.signals, record.waived):
        return Comparison("flank", name, ours, "same")
    if record.waived:
        return Comparison(
            "flank", name, ours, "other rule", "the file waives protection that is there to be had"
        )
    if (record.locks, record.signals) == _passed_on(searcher, found, record.locks):
        why = (
            f"the file always passes the request on, to {theirs}; here a guard point passes it "
            "on only while it is wanted both ways"
        )
        return Comparison("flank", name, ours, "other rule", why)
    if not found.open and record.locks > locks and signals > record.signals:
        why = (
            f"the file looks past a signal for a point or derailer ({theirs}); here the first "
            "signal guards"
        )
        return Comparison("flank", name, ours, "other rule", why)
    return Comparison(
        "flank",
        name,
        ours,
        "different",
        f"the file has {theirs}; we have {', '.join(ours) or 'nothing'}",
    )

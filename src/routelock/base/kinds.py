"""Tell a user who has given one of routelock's files in place of another."""

from collections.abc import Mapping

from routelock.base.findings import refuse

# The keys that only this kind has at its top, and what takes it.
_KINDS = {
    "layout": ({"nodes", "tracks"}, "Give it to 'routelock design', or name it in a scenario."),
    "scenario": ({"layout", "trains", "timetable"}, "Give it to 'simulate' or 'capacity'."),
    "plan": ({"routes", "via_buttons"}, "Give its layout, or run 'routelock check LAYOUT PLAN'."),
    "rulebook": ({"defaults", "ranking", "detection"}, "Pass it with --rulebook."),
    "yard study": ({"hump", "shunting"}, "Give it to 'routelock yard'."),
}


def require_kind(data: Mapping[str, object], file: str, wanted: str) -> None:
    keys = {str(key).lower() for key in data}
    found = {kind: len(own & keys) for kind, (own, _) in _KINDS.items()}
    likeliest = max(reversed(found), key=found.__getitem__)
    if found[likeliest] and not found[wanted]:
        raise refuse(file, f"is a {likeliest}, not a {wanted}", _KINDS[likeliest][1])

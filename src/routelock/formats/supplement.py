"""What a foreign format cannot hold travels beside it, as a list of differences.

An export reads its own output back, and notes each value that did not return. An import applies
a difference only where the file still has the value that it had then, so an edit made in another
tool wins.
"""

from typing import Any

from routelock.base.document import Record
from routelock.base.findings import Fault
from routelock.formats.draft import Draft

FORMAT = 1
NAMESPACE = "urn:routelock:supplement"


def differences(returned: Any, wanted: Any, path: tuple[str, ...] = ()) -> list[dict[str, Any]]:
    """Down to the keys of single objects."""
    if returned == wanted:
        return []
    if len(path) == 1 and isinstance(returned or wanted, dict):
        returned, wanted = returned or {}, wanted or {}
    if len(path) < 3 and isinstance(returned, dict) and isinstance(wanted, dict):
        keys = dict.fromkeys([*wanted, *returned])
        return [d for k in keys for d in differences(returned.get(k), wanted.get(k), (*path, k))]
    return [{"at": list(path), "was": returned, "is": wanted}]


def apply(draft: Draft, supplement: Any) -> None:
    changes = supplement.get("changes") if isinstance(supplement, dict) else None
    if (
        not isinstance(changes, list)
        or supplement.get("format") != FORMAT
        or not all(map(_is_change, changes))
    ):
        mend = "Upgrade routelock, or remove it."
        draft.faults.append(Fault("routelock supplement", "is damaged, or of a newer format", mend))
        return
    restored = set()
    for change in changes:
        *parents, key = change["at"]
        place = draft.data.setdefault(parents[0], Record()) if parents else draft.data
        if len(parents) > 1 and isinstance(place, dict):
            place = place.get(parents[1])
        if not isinstance(place, dict) or place.get(key) != change["was"]:
            message = (
                f"it was changed after the export, so routelock's own value ({change['is']}) is "
                "not restored"
            )
            draft.doubt(" ".join(change["at"]), message)
        elif change["is"] is None:
            place.pop(key, None)
        else:
            place[key] = change["is"]
        restored.update(change["at"][1:2])
    draft.findings = [
        finding
        for finding in draft.findings
        if finding.severity != "note" or finding.object.partition(" ")[2] not in restored
    ]


def _is_change(change: Any) -> bool:
    return (
        isinstance(change, dict)
        and change.keys() == {"at", "was", "is"}
        and isinstance(change["at"], list)
        and 1 <= len(change["at"]) <= 3
        and all(isinstance(step, str) for step in change["at"])
    )

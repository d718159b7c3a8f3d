"""Whether settings that call themselves `mav` or `hev` really are that rulebook."""

import hashlib
import json
from typing import Literal

from routelock.rulebook.load import BUILT_IN, load_rulebook
from routelock.rulebook.model import Rulebook

Edition = Literal["current", "released", "edited", "own"]

# The fingerprints of the built-in rulebooks in each release. Plans made then still record them.
_RELEASED = {
    "mav": ("ac3a5abe4834132ee0e13f362bc5dbfd54b7264d8b2521925a21ebfffd541374",),
    "hev": ("c32ca730dd8628ec54354129d5ac0e798c59d510162cb5f8350845594b605481",),
}


def fingerprint(rulebook: Rulebook) -> str:
    """Settings at their default are left out, so that a new optional setting does not alter it."""
    settings = rulebook.model_dump(mode="json", exclude_defaults=True)
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()


def edition_of(rulebook: Rulebook) -> Edition:
    """`edited` settings bear a built-in rulebook's name, but match no edition of it."""
    name = rulebook.name.strip().lower()
    if name not in BUILT_IN:
        return "own"
    if rulebook == load_rulebook(name):
        return "current"
    return "released" if fingerprint(rulebook) in _RELEASED[name] else "edited"

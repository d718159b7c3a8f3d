"""routelock: an open workbench for railway signalling design.

The names in `__all__` are the public API. Every other module is private and may change.
"""

from typing import TYPE_CHECKING, Any

from routelock.base.findings import Finding, InputError
from routelock.base.version import __version__

if TYPE_CHECKING:
    from routelock.api.public import Result, check_plan, convert_layout, design_layout

__all__ = [
    "Finding",
    "InputError",
    "Result",
    "__version__",
    "check_plan",
    "convert_layout",
    "design_layout",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command starts fast.
    if name in __all__:
        from routelock.api import public

        return getattr(public, name)
    raise AttributeError(f"module 'routelock' has no attribute '{name}'")

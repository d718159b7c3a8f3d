"""Seeds for property tests that are too slow to run whole in `make test`."""

import pytest


def sampled(count):
    """The first sixth is quick. `make thorough` runs the rest."""
    quick = max(1, count // 6)
    return [*range(quick), *map(thorough, range(quick, count))]


def thorough(*values):
    return pytest.param(*values, marks=pytest.mark.thorough)

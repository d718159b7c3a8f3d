"""docs/requirements.md names every requirement once, and only tests that exist."""

import csv
import re

import pytest

from support.requirements import breaks, rows
from support.running import BUILT_IN, ROOT

KINDS = {"Design": "design", "Running": "runtime", "Panel": "panel", "Automation": "automation"}


@pytest.mark.parametrize("heading", KINDS)
def test_every_requirement_has_one_row(heading):
    lists = list((ROOT.parent / "shared").glob("*/hev-requirements.csv"))
    if not lists:
        pytest.skip("the list of the guideline's requirements is absent")
    with lists[0].open(encoding="utf-8") as file:
        wanted = [row["id"] for row in csv.DictReader(file) if row["kind"] == KINDS[heading]]
    listed = [id_ for row in rows() if row.heading == heading for id_ in row.ids]
    assert sorted(listed) == sorted(wanted)


def test_every_row_has_tests_that_exist_or_a_reason():
    for row in rows():
        assert row.tests or len(row.answer.split()) > 4, row.ids
        for file, name in (test.split("::") for test in row.tests):
            assert f"def {name}(" in (ROOT / "tests" / file).read_text(encoding="utf-8"), name


def test_every_requirement_with_a_test_has_a_break():
    """Whether the breaks still apply, and are caught, is for benchmarks/requirements.py."""
    tested = {id_ for row in rows() if row.tests for id_ in row.ids}
    assert {id_ for each in breaks() for id_ in each.ids} == tested
    assert [str(each) for each in breaks() if not each.edits] == []


def test_every_check_of_the_rulebook_is_tested_under_its_id():
    cited = set(re.findall(r"'id': '(.*?)'", str(BUILT_IN["hev"]["checks"])))
    source = (ROOT / "tests" / "test_rule_checks.py").read_text(encoding="utf-8")
    assert {id_ for id_ in cited if f'"{id_}"' not in source} == set()

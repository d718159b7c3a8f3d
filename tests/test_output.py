"""What `design` writes."""

import csv
import hashlib
import json
import os
import re
from itertools import combinations, product

import openpyxl
import pytest
import yaml

import routelock
from routelock import InputError, design_layout
from routelock.formats.plan_file import plan_lines, read_plan
from routelock.report import conflicts, workbook
from routelock.report.language.phrases import Phrases
from routelock.report.table import Table
from support.oracle import excluded, movements
from support.running import EXAMPLES, as_json, command, load, plan_of, rules
from support.stations import any_layout, passing_loop, siding, synthetic


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def saved(tmp_path, data):
    (tmp_path / "layout.yaml").write_text(yaml.safe_dump(data))
    return tmp_path / "layout.yaml"


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_is_clean_and_gives_the_same_bytes_every_time(tmp_path, example):
    for run in "12":
        done = command(
            "design", example, "--out", tmp_path / run, env=os.environ | {"PYTHONHASHSEED": run}
        )
        complaints = re.sub(r"\[ *\d+ s\] .*\n", "", done.stderr)  # a slow run shows its progress
        assert (done.returncode, complaints) == (0, "")
    first, second = (
        {p.name: p.read_bytes() for p in (tmp_path / run).rglob("*.*")} for run in "12"
    )
    assert first == second
    assert {"plan.json", "tables.xlsx", "routes.csv", "conflicts.csv"} <= first.keys()


def test_a_solved_optimum_is_the_same_every_time(tmp_path):
    layout = saved(tmp_path, synthetic(5, 5, 10))
    for run in "123":
        command(
            "design",
            layout,
            "--out",
            tmp_path / run,
            "--only",
            "plan",
            env=os.environ | {"PYTHONHASHSEED": run},
        )
    assert len({(tmp_path / run / "plan.json").read_bytes() for run in "123"}) == 1
    assert [path.name for path in (tmp_path / "1").iterdir()] == ["plan.json"]


def test_the_workbook_has_a_title_block_a_legend_and_frozen_headers(tmp_path):
    layout = EXAMPLES / "junction.yaml"
    design_layout(layout, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    title = {row[0]: row[1] for row in book["Title"].values}
    assert title["Layout SHA-256"] == hashlib.sha256(layout.read_bytes()).hexdigest()
    assert routelock.__version__ in title["Made with"]
    assert {"Designed", "Checked", "Approved", "Legend"} <= title.keys()
    assert {sheet.freeze_panes for sheet in book.worksheets[1:]} == {"B4"}
    planned = [route["id"] for route in json.loads((tmp_path / "plan.json").read_text())["routes"]]
    assert [row[0] for row in book["Routes"].iter_rows(min_row=4, values_only=True)] == planned
    assert [row["Route"] for row in rows(tmp_path / "tables" / "routes.csv")] == planned


@pytest.mark.parametrize("name", ["=1+1", "010", "@SUM(A1)", "http://example.org", "<r>&</r>"])
def test_names_stay_text(tmp_path, name):
    data = passing_loop() | {"name": name}
    data["signals"][name] = data["signals"].pop("A")
    design_layout(saved(tmp_path, data), tmp_path / "out")
    book = openpyxl.load_workbook(tmp_path / "out" / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert name in [str(cell.value).strip() for cell in cells]
    starts = [row["Start"] for row in rows(tmp_path / "out" / "tables" / "routes.csv")]
    assert ("'" * (name[0] in "=@") + name) in starts


def test_a_cell_too_long_for_excel_carries_on(tmp_path):
    long = ", ".join(f"route{count}" for count in range(9000))
    table = Table("t", "T", "", ("Name", "Routes"), [("S1", long)])
    workbook.write_workbook(plan_of(passing_loop()), [table], tmp_path / "t.xlsx", Phrases())
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["T"]
    assert "".join(row[1] for row in sheet.iter_rows(min_row=4, values_only=True)) == long


@pytest.mark.parametrize("seed", range(15))
def test_the_conflict_list_and_matrix_follow_the_exclusion_rule(seed):
    plan = plan_of(any_layout(seed), overlaps=["routes", "optimal"][seed % 2], max_variants=2)
    plain, expected = as_json(plan), {}
    for a, b in combinations(plain["routes"], 2):
        verdicts = [
            [
                excluded(*pair)
                for pair in product(movements(plain, a, mode), movements(plain, b, mode))
            ]
            for mode in ("short", "long")
        ]
        if any(map(any, verdicts)):
            expected[a["id"], b["id"]] = tuple(
                "always" if all(v) else "some choices" * any(v) for v in verdicts
            )
    matrix, listed = conflicts.conflict_tables(plan)
    assert {row[:2]: row[3:5] for row in listed.rows} == expected
    assert all(row[5] for row in listed.rows)
    marked = {
        (row[0], name)
        for row in matrix.rows
        for name, mark in zip(matrix.columns[1:], row[1:], strict=True)
        if mark
    }
    assert marked == {
        *expected,
        *(pair[::-1] for pair in expected),
        *((r.id, r.id) for r in plan.routes),
    }


@pytest.mark.thorough
def test_too_many_conflicts_for_a_matrix_go_out_as_a_list_and_no_stale_file_stays(
    tmp_path, monkeypatch
):
    def written():
        design_layout(EXAMPLES / "junction.yaml", tmp_path)
        return sorted(path.stem for path in tmp_path.glob("tables/conflict*"))

    assert written() == ["conflict-matrix", "conflicts"]
    direct = [
        row for row in rows(tmp_path / "tables" / "conflicts.csv") if row["Through"] == "direct"
    ]
    monkeypatch.setattr(conflicts, "MOST_ROUTES_IN_MATRIX", 10)
    assert written() == ["conflicts"]
    monkeypatch.setattr(conflicts, "MOST_PAIRS_IN_LIST", 10)
    assert written() == ["conflicts-by-cause"]
    pairs = {
        frozenset((one, other))
        for row in rows(tmp_path / "tables" / "conflicts-by-cause.csv")
        for one in row["These"].split(", ")
        for other in row["Exclude"].replace("each other", row["These"]).split(", ")
        if one != other and "overlap " not in one + other
    }
    assert pairs == {frozenset((row["Route"], row["Excludes"])) for row in direct}


@pytest.mark.parametrize("seed", range(9))
def test_a_plan_reads_back_whole(tmp_path, seed):
    plan = plan_of(any_layout(seed))
    (tmp_path / "plan.json").write_text("".join(plan_lines(plan)), encoding="utf-8")
    assert read_plan(tmp_path / "plan.json") == plan


def test_a_warning_exits_with_1_and_still_writes_the_tables(tmp_path):
    done = command("design", saved(tmp_path, siding()), "--out", tmp_path / "out")
    assert (done.returncode, "warning [open-flank] 1.right" in done.stdout) == (1, True)
    assert (tmp_path / "out" / "tables.xlsx").exists()


def test_a_failed_write_leaves_the_earlier_output_whole(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    design_layout(EXAMPLES / "passing-loop.yaml", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    monkeypatch.setattr(workbook, "write_workbook", full_disk)
    with pytest.raises(InputError, match="No space left"):
        design_layout(EXAMPLES / "junction.yaml", tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_the_input_is_never_overwritten(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(passing_loop()))
    with pytest.raises(InputError, match="is the input"):
        design_layout(tmp_path / "plan.json", tmp_path)
    assert json.loads((tmp_path / "plan.json").read_text()) == passing_loop()


def test_a_copied_and_edited_rulebook_is_followed(tmp_path):
    text = command("rulebook", "mav").stdout.replace("length: 50}", "length: 70}")
    (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
    layout = saved(tmp_path, passing_loop() | {"rulebook": "mine.yaml"})
    design_layout(layout, tmp_path / "out", only_plan=True)
    assert read_plan(tmp_path / "out" / "plan.json").overlaps["V1/short"].length_mm == 70_000
    assert routelock.check_plan(layout, tmp_path / "out" / "plan.json").clean
    (tmp_path / "mine.yaml").write_text(
        text.replace("search_limit", "search_limt"), encoding="utf-8"
    )
    with pytest.raises(
        InputError, match=r"mine.yaml:\d+: flank: has the unknown key 'search_limt'. Did you"
    ):
        design_layout(layout, tmp_path / "out")


def test_a_rulebook_may_not_run_routes_past_a_start_signal():
    with pytest.raises(InputError, match="add block to 'ends'"):
        rules(routes__train={"starts": ["main", "block"], "ends": ["main"]})


@pytest.mark.parametrize(
    "arguments", [["--rulebook", "db"], ["--overlaps", "best"], ["--max-variants", "0"]]
)
def test_bad_options_exit_with_2(tmp_path, arguments):
    assert (
        command(
            "design", EXAMPLES / "junction.yaml", "--out", tmp_path / "out", *arguments
        ).returncode
        == 2
    )
    assert list(tmp_path.iterdir()) == []


def test_the_public_names():
    assert sorted(routelock.__all__) == [
        "Finding",
        "InputError",
        "Result",
        "__version__",
        "check_plan",
        "convert_layout",
        "design_layout",
    ]
    assert all(getattr(routelock, name) for name in routelock.__all__)


@pytest.mark.parametrize("name", ["hev-line.yaml", "junction.yaml"])
def test_the_further_tables_read_back_whole(name, tmp_path):
    plan = plan_of(load(EXAMPLES / name), overlaps="staged")
    (tmp_path / "plan.json").write_text("".join(plan_lines(plan)), encoding="utf-8")
    assert read_plan(tmp_path / "plan.json") == plan

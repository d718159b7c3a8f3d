import json

import pytest
from lxml import etree

import routelock
from support.files import data_in, errors, plan_from, said, saved, verdicts
from support.running import EXAMPLES, command, load
from support.seeds import sampled
from support.stations import any_layout, passing_loop, random_station

NAMES = {"csv": "sheets", **{end: f"out.{end}" for end in ("yaml", "xlsx", "railml", "railjson")}}
TABLES = ("sections", "routes", "composites", "troughs", "overlaps", "flank_searches", "relations")


def tables(plan):
    assert set(TABLES) <= plan.keys()
    return {
        key: value
        for key, value in plan.items()
        if key not in ("origin", "findings", "comparisons")
    }


def converted(path, kind, **options):
    out = path.parent / NAMES[kind]
    routelock.convert_layout(path, out, **options)
    return out


@pytest.mark.parametrize("kind", NAMES)
@pytest.mark.parametrize("seed", [*sampled(20), 63, 64, 155])
def test_export_and_import_give_the_same_plan(seed, kind, tmp_path):
    path = saved(tmp_path, any_layout(seed))
    before = plan_from(path, tmp_path / "before")
    after = plan_from(converted(path, kind), tmp_path / "after")
    assert tables(after) == tables(before)
    if kind.startswith("rail"):
        exported = [r for r in before["routes"] if kind == "railml" or r["kind"] == "train"]
        rows = [row for row in after.get("comparisons", ()) if row["theirs"]]
        assert sorted(row["ours"] for row in rows) == sorted([r["id"]] for r in exported)
        assert {row["verdict"] for row in rows} <= {"same"}


@pytest.mark.parametrize("kind", NAMES)
@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_examples_come_back_key_for_key(example, kind, tmp_path):
    out = tmp_path / NAMES[kind]
    routelock.convert_layout(example, out)
    assert data_in(out) == data_in(example)


@pytest.mark.parametrize("kind", ["railml", "railjson"])
@pytest.mark.parametrize("seed", sampled(12))
def test_the_foreign_part_alone_keeps_every_train_path(seed, kind, tmp_path):
    """Without the supplement nothing can hide a fault in the part that other tools read."""
    path = saved(tmp_path, random_station(seed, plain=True))
    out = converted(path, kind, plain=True)
    assert "<routelock:" not in out.read_text() and '"routelock"' not in out.read_text()

    def paths(plan):
        trains = (r for r in plan["routes"] if r["kind"] == "train")
        return sorted((r["start"], r["end"], r["tracks"], r["length"]) for r in trains)

    assert paths(plan_from(out, tmp_path / "after")) == paths(plan_from(path, tmp_path / "before"))


@pytest.mark.parametrize("kind", ["railml", "railjson"])
@pytest.mark.parametrize("seed", range(9))
def test_our_exported_routes_pass_the_audit(seed, kind, tmp_path):
    out = converted(saved(tmp_path, random_station(seed)), kind)
    assert [str(f) for f in routelock.check_plan(out).findings if f.severity != "note"] == []


def test_railml_holds_the_interlocking(tmp_path):
    path = saved(tmp_path, load(EXAMPLES / "junction.yaml"))
    plan = plan_from(path, tmp_path / "plan", overlaps=None)
    root = etree.parse(converted(path, "railml")).getroot()

    def found(tag):
        return list(root.iter(f"{{*}}{tag}"))

    ids = [element.get("id") for element in root.iter() if element.get("id")]
    assert len(ids) == len(set(ids))
    references = {v for e in root.iter() for k, v in e.items() if k == "ref" or k.endswith("Ref")}
    assert references <= set(ids)
    assert len(found("route")) == len(plan["routes"])
    assert len(found("tvdSection")) == len(plan["sections"])
    assert found("overlap") and found("routeRelation") and found("conflictsWithRoute")


def test_an_edit_in_another_tool_wins_over_the_supplement(tmp_path):
    data = passing_loop()
    data["signals"]["A"]["type"] = "combined"  # RailJSON has no word for it
    out = converted(saved(tmp_path, data), "railjson")
    document = json.loads(out.read_text())
    (signal,) = [s for s in document["signals"] if s["id"] == "A"]
    signal["position"] -= 100
    out.write_text(json.dumps(document))
    assert data_in(out)["signals"]["A"] == {**data["signals"]["A"], "at": 900}

    signal["logical_signals"][0]["settings"]["Nf"] = "false"
    out.write_text(json.dumps(document))
    assert data_in(out)["signals"]["A"]["type"] == "block"
    assert "changed after the export" in said(out)["signals A type"]


def test_railjson_keywords_in_any_letter_case(tmp_path):
    out = converted(saved(tmp_path, passing_loop()), "railjson")
    before, text = data_in(out), out.read_text()
    for word in ("START_TO_STOP", "BEGIN", "Detector", "point_switch"):
        assert f'"{word}"' in text
        text = text.replace(f'"{word}"', f'"{word.swapcase()}"')
    out.write_text(text)
    assert data_in(out) == before and routelock.check_plan(out).clean


def test_a_wrong_point_in_an_exported_route_is_found(tmp_path):
    out = converted(saved(tmp_path, passing_loop()), "railml")
    tree = etree.parse(out)
    setting = next(tree.iter("{*}facingSwitchInPosition"))
    setting.set("inPosition", {"left": "right", "right": "left"}[setting.get("inPosition")])
    tree.write(out)
    plan = plan_from(out, tmp_path / "plan")
    assert verdicts(plan, "train")["different points"] == 1 and not errors(plan)
    assert "check-path" in {f.rule for f in routelock.check_plan(out).findings}


def test_a_conflict_left_out_of_the_file_is_found(tmp_path):
    out = converted(saved(tmp_path, passing_loop()), "railml")
    tree = etree.parse(out)
    for element in [*tree.iter("{*}hasTvdSection"), *list(tree.iter("{*}conflictingRoute"))[1:]]:
        element.getparent().remove(element)
    tree.write(out)
    done = command("check", out)
    assert done.returncode == 1 and "nothing in the file excludes the two" in done.stdout


@pytest.mark.parametrize("kind", NAMES)
def test_awkward_names_survive(kind, tmp_path):
    data = passing_loop()
    names = ["=1+1", "010", "Kő<&\"'ű", "1,5; x", "true", "1e3"]
    data["signals"] = dict(zip(names, data["signals"].values(), strict=True))
    path = saved(tmp_path, data)
    assert data_in(converted(path, kind))["signals"] == data_in(path)["signals"]


def test_an_unknown_ending_is_refused_and_the_input_is_never_overwritten(tmp_path):
    path = saved(tmp_path, passing_loop())
    before = path.read_bytes()
    assert "--to" in command("convert", path, tmp_path / "out.dwg").stderr
    assert command("convert", path, path).returncode == 2
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before

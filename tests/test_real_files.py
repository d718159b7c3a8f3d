"""Third-party files. The expected figures are those counted in their own README."""

import gzip
import zipfile

import pytest

import routelock
from routelock.formats.osm.extract import Area
from support.files import data_in, errors, plan_from, said, verdicts
from support.running import command, findings, shared

P_HAUSEN = "layouts/planpro/p-hausen.ppxml.gz"
HELSINKI = "layouts/osm/helsinki.osm.gz"
COLOGNE = "layouts/osm/cologne-railway.osm.gz"


@pytest.fixture(scope="module")
def p_hausen(tmp_path_factory):
    return plan_from(shared(P_HAUSEN), tmp_path_factory.mktemp("p-hausen"))


def test_p_hausen_routes_are_all_found(p_hausen):
    assert not errors(p_hausen)
    for kind, count in (("train", 71), ("shunt", 90)):
        found = verdicts(p_hausen, kind)
        assert found["same"] == count and found.keys() == {"same", "only ours"}


def test_p_hausen_flank_records_agree_or_differ_by_a_named_rule(p_hausen):
    found = verdicts(p_hausen, "flank")
    assert sum(found.values()) == 56 and found.keys() == {"same", "other rule"}
    assert all(row["detail"] for row in p_hausen["comparisons"] if row["verdict"] != "same")


def test_p_hausen_passes_the_audit_but_for_its_two_waivers():
    result = routelock.check_plan(shared(P_HAUSEN))
    assert not [finding for finding in result.findings if finding.severity == "error"]
    assert sum("waives" in finding.message for finding in result.findings) == 2


def test_p_hausen_with_a_guard_point_turned_fails_the_audit(tmp_path):
    text = gzip.decompress(shared(P_HAUSEN).read_bytes()).decode()
    before, tag, after = text.partition("<Fla_W_Lage>")
    value = "links" if after.index("links") < after.index("rechts") else "rechts"
    other = {"links": "rechts", "rechts": "links"}[value]
    (tmp_path / "x.ppxml").write_text(before + tag + after.replace(value, other, 1))
    assert "check-flank" in {f.rule for f in routelock.check_plan(tmp_path / "x.ppxml").findings}


def test_p_hausen_objects_zipped_or_not(tmp_path):
    data = data_in(shared(P_HAUSEN))
    kinds = [node["type"] for node in data["nodes"].values()]
    assert (kinds.count("point"), kinds.count("double_slip")) == (24, 1)
    assert len(data["detectors"]) == 75 and len(data["level_crossings"]) == 4
    assert len(data["nodes"]["60W28"]["clearance"]) == 4
    with zipfile.ZipFile(tmp_path / "p.planpro", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("content.xml", gzip.decompress(shared(P_HAUSEN).read_bytes()))
        packed.writestr("manifest.xml", "<manifest/>")
    assert data_in(tmp_path / "p.planpro") == data


@pytest.mark.parametrize(
    "name, count",
    [("small_infra", 70), ("tiny_infra", 8), ("overlapping_routes", 12), ("nested_switches", 6)],
)
def test_railjson_routes_are_matched(name, count, tmp_path):
    plan = plan_from(shared(f"layouts/railjson/{name}.json"), tmp_path)
    found = verdicts(plan, "train")
    assert not errors(plan) and found["same"] == count and found.keys() <= {"same", "only ours"}


def test_the_wrong_point_in_osrd_tiny_is_reported(tmp_path):
    path = shared("layouts/railml3/osrd-tiny.railml")
    plan = plan_from(path, tmp_path)
    assert verdicts(plan, "train") == {"same": 8, "different points": 1}
    (finding,) = findings(plan, "own-design")
    assert "rt.C6-buffer_stop_b" in finding["object"]
    done = command("check", path)
    assert done.returncode == 1 and "rt.C6-buffer_stop_b: Switch Foo is listed right" in done.stdout


@pytest.mark.thorough
def test_helsinki_gives_tables(tmp_path):
    kinds = [node["type"] for node in data_in(shared(HELSINKI))["nodes"].values()]
    # Of the 34 double slips, one has only three tracks in the extract.
    assert said(shared(HELSINKI))["point V020"].startswith("warning: it is tagged as a double slip")
    doubted = [subject for subject in said(shared(HELSINKI)) if subject.startswith("crossing ")]
    assert kinds.count("double_slip") == 33 and kinds.count("crossing") == 7 + len(doubted)
    plan = plan_from(shared(HELSINKI), tmp_path, max_variants=3)
    assert not errors(plan) and {route["kind"] for route in plan["routes"]} == {"train", "shunt"}


@pytest.mark.thorough
def test_a_station_cut_from_cologne_gives_tables(tmp_path):
    done = command("design", shared(COLOGNE), "--station", "horrem", "--out", tmp_path)
    assert done.returncode in (0, 1) and "Passed the independent check" in done.stdout
    assert (tmp_path / "tables.xlsx").exists()


def test_all_cologne_is_read_past_its_damaged_corners():
    notes = said(shared(COLOGNE))
    assert sum(subject.startswith("switch ") for subject in notes) == 652 + 73
    assert any("none is guessed" in text for text in notes.values())


def test_pbf_gives_the_same_as_xml(tmp_path):
    import osmium

    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for thing in osmium.FileProcessor(shared(HELSINKI)):
            writer.add(thing)
    area = Area(box="24.93,60.16,24.95,60.176")
    assert data_in(tmp_path / "map.osm.pbf", area)["tracks"]
    for key in ("nodes", "tracks", "signals"):
        assert data_in(tmp_path / "map.osm.pbf", area)[key] == data_in(shared(HELSINKI), area)[key]

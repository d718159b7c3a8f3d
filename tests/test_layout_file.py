"""Our own layout format: what it accepts, and how it refuses."""

import gzip
import json

import jsonschema
import pytest
import yaml

from routelock import InputError
from routelock.formats.native.schema import json_schema
from routelock.formats.read import read_layout
from support.running import EXAMPLES, ROOT, command, load

HALT = """\
format: 1
name: Halt
speed: 120
nodes:
  West: {type: line}
  East: {type: line}
  Stop: {type: buffer}
  1: {type: point, straight: left, diverging_speed: 40, clearance: 45}
tracks:
  w: {from: West, to: 1.tip, length: 1200}
  e: {from: 1.left, to: East, length: 900}
  s: {from: 1.right, to: Stop, length: 300}
signals:
  A: {type: main, track: w, at: 1000, facing: forward}
detectors:
  dA: {track: w, at: 1000}
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "halt.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_layout(path)

    return read


@pytest.fixture
def faults(read):
    def faults(content):
        with pytest.raises(InputError) as caught:
            read(content)
        assert all(fault.mend for fault in caught.value.faults)
        return [(fault.line, fault.object, fault.problem) for fault in caught.value.faults]

    return faults


@pytest.mark.parametrize("name", ["010", "1.10", "NO", "2/4", "null", "1e3", "12:30", "ő", "~"])
def test_names_stay_as_typed(read, name):
    text = HALT.replace(" 1.", f" {name}.").replace("  1:", f"  {name} :")
    text = text.replace("  w:", f"  {name} :").replace("track: w", f"track: {name} ")
    layout = read(text).layout
    assert name in layout.nodes
    assert layout.signals["A"].spot.track == name
    assert layout.tracks["e"].start == (name, "left")


def test_a_line_end_may_have_a_dot_in_its_name(read):
    assert read(HALT.replace("East", "1.10")).layout.tracks["e"].end == ("1.10", "")


@pytest.mark.parametrize(
    ("old", "new", "line", "subject", "words"),
    [
        (
            "  s: {from: 1.right, to: Stop, length: 300}\n",
            "",
            8,
            "node 1",
            "port 1.right has no track",
        ),
        ("from: 1.right", "from: 1.left", 12, "track s", "port 1.left, which track e already uses"),
        ("to: East", "to: Eats", 11, "track e", "unknown node 'Eats'"),
        ("to: 1.tip", "to: 1.toe", 10, "track w", "not a port of point 1"),
        ("to: 1.tip", "to: 1", 10, "track w", "not a port of point 1"),
        ("clearance", "clearence", 8, "node 1", "unknown key 'clearence'"),
        ("at: 1000, facing", "at: 1201, facing", 14, "signal A", "off the end of track w"),
        ("length: 900", "length: -900", 11, "track e", "'length' is '-900'"),
        ("length: 900", "length: .nan", 11, "track e", "'length' is '.nan'"),
        ("length: 900", "length: true", 11, "track e", "'length' is 'true'"),
        (
            "  East: {type: line}",
            "  East: {type: line}\n  East: {type: buffer}",
            7,
            "nodes East",
            "repeated",
        ),
        ("  A: {", "  East: {", 14, "signal East", "repeats the name of a node"),
        ("{type: buffer}", "{type: buffer, clearance: 5}", 7, "node Stop", "has no 'clearance'"),
        ("format: 1\n", "", 1, "layout", "'format' is missing"),
        ("format: 1", "format: 2", 1, "format", "reads up to format 1"),
        ("facing: forward}", "facing: forward, area: X}", 14, "signal A", "unknown area 'X'"),
    ],
)
def test_a_fault_names_its_line_and_object(faults, old, new, line, subject, words):
    found = faults(HALT.replace(old, new))
    assert any((at, what) == (line, subject) and words in problem for at, what, problem in found), (
        found
    )


def test_all_faults_of_one_object_are_reported_with_those_of_others(faults):
    text = HALT.replace(
        "{type: main, track: w, at: 1000, facing: forward}",
        "{type: mian, track: x, at: -1, colour: red}",
    )
    found = faults(text.replace("length: 300", "length: 0"))
    assert [(line, subject) for line, subject, _ in found] == [(12, "track s")] + [
        (14, "signal A")
    ] * 5


def test_two_names_for_one_section_are_refused(faults):
    found = faults(HALT + "sections:\n  a: {node: 1}\n  b: {track: e, at: 5}\n")
    assert found == [(19, "section b", "is the same section as a")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("- 1\n", "does not hold keys"),
        ("a: [1\n", "not valid YAML"),
        ("a: " + "[" * 100_000, "nested deeper"),
        ("a: &a [*a]\n", "before its anchor"),
        ("a: 1\n---\nb: 2\n", "second document"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30)),
            "expand past the limit",
        ),
        ("#" * (33 * 2**20), "size limit"),
        (gzip.compress(b"#" * (40 * 2**20)), "unpacks to more"),
        (gzip.compress(HALT.encode())[:-20], "damaged gzip"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_files_that_are_no_layout_or_past_a_limit(faults, content, words):
    ((_, _, problem),) = faults(content)
    assert words in problem


NAMED = HALT.replace("Halt", "Kőbánya-Tűzoltó")


@pytest.mark.parametrize(
    "content",
    [
        NAMED.encode("utf-8-sig"),
        NAMED.encode("utf-16"),
        NAMED.encode("utf-16-le"),
        NAMED.encode("cp1250"),
        NAMED.replace("\n", "\r\n"),
        gzip.compress(NAMED.encode()),
        NAMED.replace("type: point", "Type: POINT")
        .replace("1.tip", "1.Tip")
        .replace("nodes", "NODES"),
        NAMED.replace("{type: line}", "&l {type: line}", 1).replace(
            "East: {type: line}", "East: {<<: *l}"
        ),
        json.dumps(yaml.safe_load(NAMED), indent="\t"),
        json.dumps(yaml.safe_load(NAMED) | {"derailers": None}, separators=(",", ":")),
    ],
    ids=range(10),
)
def test_files_as_people_save_them(read, content):
    assert read(content).layout == read(NAMED).layout


@pytest.mark.parametrize("typed", ["12+34", "1+234", "'1,234'", "1234"])
def test_chainage(read, typed):
    layout = read(HALT.replace("{type: buffer}", f"{{type: buffer, chainage: {typed}}}")).layout
    assert layout.nodes["Stop"].label.chainage_mm == 1_234_000


def test_bad_input_exits_with_2_and_writes_nothing(tmp_path):
    (tmp_path / "bad.yaml").write_text(HALT.replace("to: East", "to: Eats"))
    done = command("design", "bad.yaml", "--out", "out/deep", cwd=tmp_path)
    assert done.returncode == 2
    assert (
        "bad.yaml:11: track e: names the unknown node 'Eats'. Did you mean 'East'?" in done.stderr
    )
    assert [path.name for path in tmp_path.iterdir()] == ["bad.yaml"]


def test_the_published_schema_is_current_and_fits_the_examples():
    schema = json.loads((ROOT / "docs" / "layout.schema.json").read_text())
    assert schema == json_schema(), "run 'make schema'"
    for path in EXAMPLES.glob("*.yaml"):
        jsonschema.validate(load(path), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(HALT.replace("900", "-900")), schema)

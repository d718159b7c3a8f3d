"""A damaged file is read or refused with a message. It never crashes a reader."""

import gzip
import random
import shutil
import zipfile

import pytest

import routelock
from routelock import InputError
from routelock.formats.read import read_layout
from support.damage import damaged_bytes, damaged_json, damaged_text
from support.files import data_in
from support.running import EXAMPLES, ROOT

DATA = ROOT / "tests" / "data"
EXPORTS = ("out.railml", "plain.railml", "out.railjson", "plain.railjson", "out.xlsx", "sheets")
PLANS_AND_CASES = ("release-1", "verdicts")  # folders of other tests, and no layouts themselves
FIXTURES = sorted(path.name for path in DATA.iterdir() if path.name not in PLANS_AND_CASES)
SEEDS = range(40)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return make_samples(tmp_path_factory.mktemp("samples"))


def make_samples(folder):
    import osmium

    shutil.copytree(DATA, folder, dirs_exist_ok=True)
    for name in EXPORTS:
        routelock.convert_layout(EXAMPLES / "junction.yaml", folder / name, plain="plain" in name)
    with osmium.SimpleWriter(folder / "map.pbf") as writer:
        for thing in osmium.FileProcessor(DATA / "loop.osm"):
            writer.add(thing)
    return folder


def read_damaged(sample, seed, folder):
    """Whether it was read."""
    chance, path = random.Random(seed), folder / sample.name
    if sample.is_dir():
        shutil.copytree(sample, path, dirs_exist_ok=True)
        sheet = chance.choice(sorted(path.iterdir()))
        sheet.write_text(damaged_text(sheet.read_text("utf-8"), chance), "utf-8")
    elif sample.suffix == ".pbf" or (sample.suffix == ".xlsx" and seed % 4 == 0):
        path.write_bytes(damaged_bytes(sample.read_bytes(), chance))
    elif sample.suffix == ".xlsx":
        with zipfile.ZipFile(sample) as book, zipfile.ZipFile(path, "w") as out:
            hit = chance.choice(
                [name for name in book.namelist() if "heet" in name or "Str" in name]
            )
            for name in book.namelist():
                text = book.read(name).decode()
                out.writestr(name, damaged_text(text, chance) if name == hit else text)
    else:
        damage = damaged_json if "json" in sample.suffix else damaged_text
        path.write_text(damage(sample.read_text("utf-8"), chance), "utf-8")
    try:
        source = read_layout(path)
        if source.theirs.routes:
            routelock.check_plan(path)
    except InputError as error:
        assert error.faults and all(fault.problem and fault.mend for fault in error.faults)
        return False
    return True


@pytest.mark.thorough
@pytest.mark.parametrize("name", [*EXPORTS, *FIXTURES, "map.pbf"])
def test_damage_never_crashes_a_reader(name, samples, tmp_path):
    assert read_layout(samples / name).layout.tracks
    outcomes = [read_damaged(samples / name, seed, tmp_path) for seed in SEEDS]
    assert not all(outcomes)


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(f"{name}.xml", content)
    return path


def test_a_zip_has_a_size_limit(tmp_path):
    with pytest.raises(InputError, match="unpacks to more"):
        read_layout(zipped(tmp_path / "x.planpro", content=b" " * 40 * 2**20))


def test_a_zip_must_say_which_file_is_the_layout(tmp_path):
    with pytest.raises(InputError, match=r"without a content\.xml"):
        read_layout(zipped(tmp_path / "x.zip", one="<a/>", other="<b/>"))
    inner = zipped(tmp_path / "inner.zip", content="<a/>").read_bytes()
    with pytest.raises(InputError, match="zip inside a zip"):
        read_layout(zipped(tmp_path / "x.zip", content=inner))


@pytest.mark.parametrize("name", [*FIXTURES, "out.railml"])
def test_entities_are_off_in_every_kind_of_xml(name, samples, tmp_path):
    (tmp_path / "private.txt").write_text("private words")
    body = (samples / name).read_text("utf-8").split("?>", 1)[-1]
    entity = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    (tmp_path / name).write_text(entity + body.replace("</", "&e;</", 1), "utf-8")
    with pytest.raises(InputError, match="switched off") as caught:
        read_layout(tmp_path / name)
    assert "private words" not in str(caught.value)


SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows-1250": lambda text: text.encode("cp1250"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "space first": lambda text: f"\n  {text}".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", [*FIXTURES, "out.railml", "out.railjson"])
def test_each_way_of_saving_gives_the_same(name, how, samples, tmp_path):
    path = tmp_path / "no telling ending"
    path.write_bytes(SAVED[how]((samples / name).read_text("utf-8")))
    assert data_in(path) == data_in(samples / name)

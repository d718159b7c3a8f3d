"""The manual's examples run, and its links lead somewhere."""

import re
import shutil

import pytest

import routelock
from support.running import EXAMPLES, ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def block(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(f"```{language}\n(.*?)```", text, re.S)[1]


def test_the_layout_example_is_clean(tmp_path):
    (tmp_path / "halt.yaml").write_text(block("layout.md", "yaml"))
    assert routelock.design_layout(tmp_path / "halt.yaml", tmp_path / "out").clean


def test_the_picture_is_todays(tmp_path):
    routelock.design_layout(EXAMPLES / "junction.yaml", tmp_path)
    pictures = tmp_path / "drawings" / "schematic.svg", ROOT / "docs" / "junction.svg"
    names = [set(re.findall(r'data-name="(.*?)"', path.read_text("utf-8"))) for path in pictures]
    assert names[0] == names[1], "copy out/junction/drawings/schematic.svg to docs/junction.svg"


def test_the_python_example(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(block("commands.md", "python"), {})
    assert (tmp_path / "out" / "junction" / "plan.json").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.thorough
def test_the_tutorial(tmp_path):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    shutil.copy(EXAMPLES / "passing-loop.yaml", tmp_path / "loop.yaml")
    (tmp_path / "meet.yaml").write_text(block("tutorial.md", "yaml"))
    lines = [line.split()[1:] for line in text.splitlines() if line.startswith("routelock ")]
    for line in (line for line in lines if line[0] != "serve"):
        assert command(*line, cwd=tmp_path).returncode == 0, line
    assert len(lines) == 6 and (tmp_path / "out" / "capacity" / "capacity.json").exists()

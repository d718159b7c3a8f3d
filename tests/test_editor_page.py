"""The editor, in Chromium."""

import shutil
import zipfile

import pytest
from playwright.sync_api import expect

from support.running import EXAMPLES, load
from support.serving import held, press, served, settled, until


def stroke(page, *points):
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=3)
    page.mouse.up()
    settled(page)


def along(page, track, share, aside=0):
    """A place on the level part of a track, which for a loop is its top."""
    box = page.locator(f'#drawing [data-name="track {track}"]').first.bounding_box()
    return box["x"] + box["width"] * share, box["y"] + aside


def choose(page, name):
    page.get_by_label("Object", exact=True).select_option(label=name)


def fill(page, label, text):
    page.locator("#form").get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")
    settled(page)


def routes(page):
    page.locator("#tabs").get_by_role("button", name="Routes", exact=True).click()
    return set(page.locator("#rows td:first-child").all_inner_texts())


def save(page):
    press(page, "Save")
    expect(page.locator("#save")).to_be_disabled()


def test_a_passing_loop_is_drawn_from_nothing_and_gives_its_tables(browser, tmp_path):
    with served(browser, tmp_path / "new.yaml") as server:
        page = server.page()
        stroke(page, (200, 300), (1000, 300))
        stroke(page, along(page, "t1", 0.35), along(page, "t1", 0.5, -60), along(page, "t1", 0.65))
        press(page, "Main signal")
        # t1 and t3 are the line, t2 the through track, and t4 the loop.
        for track, share, aside in (("t1", 0.7, 14), ("t3", 0.3, -14)):
            stroke(page, along(page, track, share, aside))
        for track in ("t2", "t4"):
            stroke(page, along(page, track, 0.62, 14))
            stroke(page, along(page, track, 0.36, -14))
        entries = {"S1-S3", "S1-S5", "S2-S4", "S2-S6"}
        assert routes(page) == entries | {"S3-East", "S5-East", "S4-West", "S6-West"}
        choose(page, "S1")
        fill(page, "name", "A")
        assert "A-S3" in routes(page)
        press(page, "Undo")
        settled(page)
        assert "S1-S3" in routes(page)
        press(page, "Redo")
        settled(page)
        save(page)
        with page.expect_download() as download:
            press(page, "Download package")
        names = zipfile.ZipFile(download.value.path()).namelist()
    assert {"plan.json", "tables.xlsx", "report.html", "layout.yaml"} <= set(names)
    data = load(tmp_path / "new.yaml")
    assert data["signals"]["A"]["facing"] == "forward"
    assert (data["tracks"]["t4"]["from"], data["tracks"]["t4"]["to"]) == ("1.left", "2.right")


@pytest.fixture
def loop(tmp_path):
    return shutil.copy(EXAMPLES / "passing-loop.yaml", tmp_path / "loop.yaml")


def test_work_survives_a_reload_and_a_change_on_the_disk_is_noticed(browser, loop):
    before = loop.read_text("utf-8")
    with served(browser, loop) as server:
        page = server.page()
        box = page.locator('circle[data-name="signal V1"]').bounding_box()
        at = box["x"] + 4, box["y"] + 4
        stroke(page, at, (at[0] - 30, at[1]))
        moved = page.locator("#form").get_by_label("at (m)").input_value()
        assert 100 < int(moved) < 700
        page.reload()
        expect(page.locator("#notice")).to_contain_text("restored")
        save(page)
        assert loop.read_text("utf-8") == before.replace("I, at: 700, f", f"I, at: {moved}, f", 1)

        settled(page)
        choose(page, "I")
        fill(page, "length (m)", "5")
        expect(page.locator("#faults")).to_contain_text("signal V1")
        fill(page, "length (m)", "900")
        loop.write_text(before + "# theirs\n", "utf-8")
        press(page, "Save")
        expect(page.locator("#notice")).to_contain_text("changed on the disk")
        assert loop.read_text("utf-8").endswith("# theirs\n")
        press(page, "Overwrite it with my work")
        expect(page.locator("#save")).to_be_disabled()
        assert load(loop)["tracks"]["I"]["length"] == 900


def test_the_drawing_is_busy_while_an_undo_waits_its_turn(browser, loop):
    with served(browser, loop) as server:
        page = server.page()
        choose(page, "A")
        fill(page, "name", "Z")
        look_at_disk = until(page, held(page, "**/api/layout"))
        press(page, "Undo")
        assert page.locator("#drawing").get_attribute("aria-busy") == "true"
        look_at_disk.continue_()
        settled(page)
        assert "A-V1" in routes(page)


def test_a_trough_is_pinned_and_names_stay_text(browser, tmp_path):
    path = shutil.copy(EXAMPLES / "junction.yaml", tmp_path / "junction.yaml")
    with served(browser, path) as server:
        page, name = server.page(), "<img src=x onerror=alert(1)>"
        press(page, "Troughs")
        cells = page.locator("#rows tr").first.locator("td")
        other = "left" if cells.nth(3).inner_text() == "right" else "right"
        cells.first.click()
        press(page, f"Pin the {other} leg")
        expect(page.locator("#rows tr", has_text="pinned").first).to_contain_text(other)
        settled(page)
        choose(page, "A")
        fill(page, "name", name)
        assert any(route.startswith(name) for route in routes(page))
        assert page.locator("img").count() == 0

"""The operator panel, in Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from support.bench import example
from support.files import saved
from support.running import EXAMPLES, as_json, command, plan_of, route
from support.serving import held, press, served, until


@pytest.fixture
def server(browser, tmp_path):
    with served(browser, shutil.copy(EXAMPLES / "passing-loop.yaml", tmp_path)) as running:
        yield running


def thing(page, name):
    return page.locator(f'[data-target="{name}"]')


def shows(page, name, words, wanted=True):
    found = expect(thing(page, name))
    check = found.to_have_attribute if wanted else found.not_to_have_attribute
    check("aria-label", re.compile(words))


def pick(page, name, item):
    thing(page, name).dispatch_event("contextmenu")
    page.get_by_role("menuitem", name=item).click()


def in_control(server):
    page = server.page("panel")
    press(page, "take control")
    press(page, "Instructor")
    press(page, "5×")  # noqa: RUF001
    return page


def set_route(page, start, end):
    thing(page, f"signal {start}").click()
    thing(page, f"signal {end}").click()
    shows(page, f"signal {start}", f"{start}: stop", False)


def test_a_route_is_set_and_releases_section_by_section_and_replays(server):
    page = in_control(server)
    set_route(page, "A", "V2")
    shows(page, "signal A", "40, next: stop")
    shows(page, "point 2", "left, locked")
    expect(page.locator("#mimic path.train")).to_have_count(1)
    expect(page.locator("#mimic path.occupied")).to_have_count(0)
    thing(page, "point 2").focus()
    expect(page.locator("#detail")).to_have_text("point 2: left, locked")
    sections = [f"section {name}" for name in ("T-west:1", "T-west:2", "S-2", "T-II")]
    pick(page, sections[0], "occupy")
    for count in (1, 2, 3):
        shows(page, sections[count], "clear.*train route")
        pick(page, sections[count], "occupy")
        pick(page, sections[count - 1], "vacate")
        shows(page, sections[count - 1], "occupied|route", False)
        shows(page, sections[count], "occupied.*train route")
    shows(page, "point 2", "locked", False)
    expect(page.locator("#mimic path.occupied")).to_have_count(1)
    page.get_by_label("Search").fill("proceed")
    expect(page.locator("#events tr")).to_have_count(1)
    press(page, "Replay")
    shows(page, "signal A", "40")
    press(page, "Back to live")
    shows(page, "signal A", "A: stop")


def test_a_forced_release_takes_its_confirmation_and_its_timer(server):
    page = in_control(server)
    set_route(page, "A", "V1")
    pick(page, "section T-west:1", "occupy")
    pick(page, "signal V1", "J25")
    expect(page.get_by_role("dialog")).to_contain_text("special command")
    press(page, "Cancel")
    expect(page.locator("#reply")).to_contain_text("called off")
    shows(page, "signal A", "max")
    pick(page, "signal V1", "J25")
    press(page, "Confirm")
    shows(page, "signal A", "A: stop")
    expect(page.locator("#mimic")).to_contain_text(re.compile(r"‼ 1\d\d s"))
    shows(page, "section S-2", "train route")
    press(page, "100×")  # noqa: RUF001
    shows(page, "section S-2", "route", False)
    expect(page.locator("#counters")).to_have_text("J25: 1")
    expect(page.locator("#events tr", has_text="J25 counter")).to_contain_text("Anna")


def test_a_menu_lists_every_command_of_its_object_and_closes_by_itself(server):
    page = server.page("panel")
    page.clock.install()
    thing(page, "point 2").dispatch_event("contextmenu")
    codes = [f"V{number}" for number in range(1, 8)]
    expect(page.locator("#menu kbd")).to_have_text([*codes, "XV", "XN"])
    page.clock.fast_forward(20_000)
    expect(page.locator("#menu")).to_be_hidden()


def test_a_command_never_overtakes_the_one_before_it(server):
    page = in_control(server)
    expect(page.locator("#control")).to_contain_text("You hold control")
    first = held(page, "**/api/panel/command")
    pick(page, "section T-I", "occupy")
    pick(page, "section T-I", "vacate")
    page.wait_for_timeout(500)  # time for the second to overtake, if it could
    until(page, first).continue_()
    done = page.locator("#events tr", has_text=re.compile("(occupy|vacate).*done"))
    expect(done).to_have_text([re.compile("vacate"), re.compile("occupy")])  # the newest first
    shows(page, "section T-I", "clear")


def test_control_is_handed_between_two_browsers_and_a_third_only_views(server):
    anna, bela = in_control(server), server.page("panel", "Béla")
    expect(bela.locator("#control")).to_contain_text("View only: Anna")
    pick(bela, "point 2", "V1")
    expect(bela.locator("#reply")).to_contain_text("does not hold control")
    press(bela, "ask for control")
    expect(anna.locator("#control")).to_contain_text("Béla")
    press(anna, "offer control")
    press(bela, "take control")
    expect(anna.locator("#control")).to_contain_text("View only: Béla")
    set_route(bela, "A", "V1")
    shows(anna, "signal A", "max")
    guest = server.page("panel", "Guest", server.address)
    shows(guest, "signal A", "max")
    pick(guest, "signal A", "J23")
    expect(guest.locator("#notice")).to_contain_text("needs the token")


def test_the_keyboard_does_it_all_in_hungarian_and_a_fault_sounds(server):
    page = server.page("panel", lang="hu")
    for line, name, words in (("KP3", "signal A", "jelző"), ("A V1", "point 2", "jobb, lezárva")):
        page.keyboard.press("/")
        page.keyboard.type(line + "\n")
        expect(page.locator("#reply")).to_contain_text("végrehajtva")
        shows(page, name, words)
        page.locator("#typed").blur()
    thing(page, "signal V1").focus()
    page.keyboard.press("Enter")
    for _ in range(9):
        page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    shows(page, "end East", "cél.*cél")
    press(page, "Oktató")
    thing(page, "point 2").focus()
    page.keyboard.press("m")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect(page.locator("#alarms.sounding")).to_contain_text("kézi forgató behelyezve")
    press(page, "Nyugtázás")
    expect(page.locator("#alarms.sounding")).to_have_count(0)
    expect(page.locator("#events")).to_contain_text("J1 vonatvágányút állítása")


def test_the_picture_says_when_it_is_not_live_and_catches_up(server):
    anna, viewer, lines, down = in_control(server), server.page("panel", "Béla"), [], []

    def connect(line):
        lines.append(line)
        line.close() if down else line.connect_to_server()

    viewer.route_web_socket(re.compile("live"), connect)
    viewer.reload()
    expect(viewer.locator("#heart")).not_to_be_empty()
    down.append(True)
    lines[-1].close()
    expect(viewer.locator("#control")).to_contain_text("NO CONNECTION")
    set_route(anna, "A", "V1")
    shows(viewer, "signal A", "A: stop")
    down.clear()
    shows(viewer, "signal A", "max")
    expect(viewer.locator("#control")).to_contain_text("View only")


def test_via_buttons_pick_an_alternative_and_the_operator_its_overlap(browser, tmp_path):
    plan = plan_of(data := example("junction"), overlaps="routes")
    files = saved(tmp_path, data), "--plan", saved(tmp_path, as_json(plan), "plan.json")
    detour = next(r for r in plan.routes if r.via and len(r.overlaps["long"]) > 1)
    with served(browser, *files) as server:
        page = in_control(server)
        press(page, "Station")
        page.get_by_role("menuitem", name="XM").click()
        press(page, "Confirm")
        expect(page.locator("#flags")).to_contain_text("long overlaps")
        for name in (f"signal {detour.start}", *(f"via {v}" for v in detour.via)):
            thing(page, name).click()
        thing(page, f"signal {detour.end}").click()
        page.get_by_role("menuitem", name=detour.overlaps["long"][-1], exact=True).click()
        expect(page.locator("#reply")).to_contain_text(f"{detour.id}: done")
        chosen = plan.overlaps[detour.overlaps["long"][-1]]
        for machine, position in (*detour.points.items(), *chosen.points.items()):
            shows(page, f"point {machine}", f": {position}, locked")


def test_a_refutation_plays_back(browser, tmp_path):
    plan = as_json(plan_of(data := example("passing-loop")))
    route(plan, "A-V1")["sections"].remove("T-I")
    files = saved(tmp_path, data), "--plan", saved(tmp_path, plan, "plan.json")
    assert command("prove", *files, "--trace", tmp_path / "trace.json").returncode == 1
    with served(browser, *files, "--trace", tmp_path / "trace.json") as server:
        page = server.page("panel")
        expect(page.locator("#caption")).to_contain_text("1/")
        page.get_by_label("Step").press("End")
        expect(page.locator("#caption")).to_contain_text("HAZARD")
        assert page.locator("#mimic .vehicle").count() == 1

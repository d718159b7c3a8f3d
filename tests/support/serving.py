"""A real server on a free loopback port, and browsers at it."""

import re
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect

expect.set_options(timeout=30_000)


class Served:
    def __init__(self, browser, link):
        self.browser, self.link, self.trouble, self.pages = browser, link, [], []
        self.address = link.split("#")[0]

    def page(self, view="editor", name="Anna", link=None, lang="en"):
        page = self.browser.new_page(viewport={"width": 1500, "height": 900}, locale=lang)
        page.on("pageerror", self.trouble.append)
        page.on("dialog", self.trouble.append)
        self.pages.append(page)
        start = f"sessionStorage.view ??= '{view}'; sessionStorage.operator ??= '{name}'"
        page.add_init_script(start)
        page.goto(link or self.link)
        if view == "panel":
            expect(page.locator("#heart")).not_to_be_empty()
        else:
            settled(page)
        return page


@contextmanager
def served(browser, *arguments):
    line = [sys.executable, "-m", "routelock", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            server = Served(browser, re.search(r"http\S+", process.stdout.readline())[0])
            yield server
            for page in server.pages:
                page.close()
        finally:
            process.terminate()
    assert server.trouble == []


def settled(page):
    """Until the final design is shown: it replaces the provisional one's drawing and tables."""
    expect(page.locator("#drawing")).to_have_attribute("aria-busy", "false")
    expect(page.locator("#progress")).to_have_attribute("data-stage", "final")


def held(page, address):
    """The next request to the address, kept from the server until it is told to go on."""
    caught = []
    page.route(address, lambda route: caught.append(route), times=1)
    return caught


def until(page, found):
    for _ in range(600):
        if found:
            return found[0]
        page.wait_for_timeout(50)
    raise AssertionError("the page made no such request")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()

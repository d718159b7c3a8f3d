"""Break each requirement in a copy of the source, and see its row of docs/requirements.md fail.

python benchmarks/requirements.py [--verbose] [--dry] [WORDS]...

WORDS pick breaks by an id, a file or their description. `--dry` only sees whether they still apply.
The exit code is 0 if all are caught. It forks, and so needs Linux or macOS.
"""

import argparse
import gc
import importlib
import os
import re
import shutil
import signal
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import pytest

from support.requirements import ROOT, breaks, rows

# Imported once, before the forks.
LIBRARIES = "yaml", "pydantic.main", "numpy", "hypothesis.stateful", "playwright.sync_api"
MOST_SECONDS = 600  # for the tests of one row
PAGE_PATIENCE_MS = 12_000  # a broken page is waited for in vain


class StaleError(Exception):
    """The text that a break replaces is no longer there, or is there twice."""


class FirstFailure:
    """A pytest plugin that tells a test that fails on its merits from a product that crashes."""

    def __init__(self, copy):
        self.copy = copy
        self.result = "survived", "", ""

    def pytest_runtest_setup(self):
        sys.modules["playwright.sync_api"].expect.set_options(timeout=PAGE_PATIENCE_MS)

    def pytest_runtest_logreport(self, report):
        if report.skipped and self.result[0] == "survived":
            self.result = "skipped", "", report.nodeid

    def pytest_exception_interact(self, node, call):
        ours = [entry for entry in call.excinfo.traceback if str(self.copy) in str(entry.path)]
        in_test = bool(ours) and Path(ours[-1].path).is_relative_to(self.copy / "tests")
        message = call.excinfo.exconly()
        on_merits = call.when == "call" and in_test and "Traceback" not in message
        line = f"line {ours[0].lineno + 1}: " if ours else ""
        why = line + message.splitlines()[0][:150]
        self.result = "caught" if on_merits else "crashed", node.nodeid, why


def _run_here(copy, tests, pipe):
    os.setsid()  # so that its servers and browsers can be ended with it
    os.chdir(copy)
    os.environ["PYTHONPATH"] = str(copy / "src")
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    sys.path[0] = str(copy / "src")
    sys.dont_write_bytecode = False  # compile the copy once, and not for each break
    del sys.modules["support"]
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    plugin = FirstFailure(copy)
    options = ["-x", "--tb=no", "-p", "no:cacheprovider", f"--basetemp={copy / 'scratch'}"]
    code = pytest.main([*options, *tests], [plugin])
    if code and plugin.result[0] == "survived":
        plugin.result = "crashed", "", f"pytest ended with {code!r}"
    pipe.send(plugin.result)


def run(copy, tests):
    """In a fork. Returns the verdict, the test that failed first, and why it did."""
    context = get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_run_here, args=(copy, tests, theirs))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(MOST_SECONDS) else ("crashed", "", "it does not end")
    except EOFError:
        return "crashed", "", "its process died"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.join()


def edited(text, edit):
    pattern = r"\s+".join(map(re.escape, " ".join(edit.old).split()))
    text, count = re.subn(pattern, lambda _: "\n".join(edit.new), text)
    if count != 1:
        raise StaleError(f"{edit.file} has '{edit.old[0]}' {count} times")
    if edit.file.endswith(".py"):
        try:
            compile(text, edit.file, "exec")
        except SyntaxError as error:
            raise StaleError(f"{edit.file} is left with {error}") from None
    return text


def write(path, text):
    """Compiled files go by the second and the size, which a break may leave as they were."""
    path.write_text(text, encoding="utf-8")
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()


@contextmanager
def applied(copy, break_):
    sound = {}
    try:
        for edit in break_.edits:
            path = copy / "src" / "routelock" / edit.file
            if not path.exists():
                raise StaleError(f"there is no {edit.file}")
            text = path.read_text(encoding="utf-8")
            sound.setdefault(path, text)
            write(path, edited(text, edit))
        yield
    finally:
        for path, text in sound.items():
            write(path, text)


def judge(copy, break_, tests_of, dry):
    """Each row that holds one of its ids must catch it."""
    try:
        with applied(copy, break_):
            if dry:
                return [("applies", "", "")]
            named = dict.fromkeys(tests_of[id_] for id_ in break_.ids)
            return [run(copy, [f"tests/{test}" for test in tests]) for tests in named]
    except StaleError as error:
        return [("stale", "", str(error))]


def campaign(copy, chosen, verbose, dry):
    tests_of = {id_: row.tests for row in rows() for id_ in row.ids}
    tally, catchers = Counter(), {}
    for break_ in chosen:
        results = judge(copy, break_, tests_of, dry)
        catchers.update((test, None) for verdict, test, _ in results if verdict == "caught")
        verdict, test, why = max(results, key=lambda result: result[0] != "caught")
        tally[verdict] += 1
        if verbose or verdict not in ("caught", "applies"):
            print(f"{verdict}: {break_}  {test} {why}".strip(), flush=True)
    print(f"{len(chosen)} breaks: " + ", ".join(f"{n} {word}" for word, n in tally.items()))
    # A test that fails anyway has caught nothing.
    verdict, test, why = run(copy, sorted(catchers)) if catchers else ("survived", "", "")
    if verdict != "survived":
        print(f"Void: a test fails with nothing broken. {test} {why}")
    return verdict == "survived" and tally.keys() <= {"caught", "applies"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--verbose", action="store_true", help="name the test that catches each")
    parser.add_argument("--dry", action="store_true", help="run no tests")
    given = parser.parse_args()
    chosen = [
        each
        for each in breaks()
        if any(words in f"{each} {each.edits[0].file}" for words in given.words or [""])
    ]
    for name in LIBRARIES:
        importlib.import_module(name)
    gc.freeze()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve()
        for name in ("src", "tests", "examples"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        return 0 if campaign(copy, chosen, given.verbose, given.dry) else 1


if __name__ == "__main__":
    sys.exit(main())

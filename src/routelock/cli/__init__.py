"""The command line."""

import gc
import io
import sys

from routelock.base.findings import InputError
from routelock.cli.commands import app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may not know ő or ‰
    gc.set_threshold(20_000)  # most objects here live long, and sweeping them often is waste
    try:
        app(prog_name="routelock")
    except InputError as error:
        from routelock.cli.summary import say

        say(str(error), sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # nor is there any use in a last sweep

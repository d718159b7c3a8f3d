"""The package works away from its checkout."""

import subprocess
import sys
import zipfile

from support.running import EXAMPLES, ROOT, command


def test_a_wheel_designs_an_example_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as packed:
        packed.extractall(tmp_path / "site")
    where = [sys.executable, "-c", "import routelock; print(routelock.__file__)"]
    assert str(tmp_path / "site") in subprocess.check_output(
        where, cwd=tmp_path / "site", text=True
    )
    done = command(
        "design", EXAMPLES / "hev-line.yaml", "--out", tmp_path / "out", cwd=tmp_path / "site"
    )
    assert done.returncode == 0
    assert (tmp_path / "out" / "tables.xlsx").exists()

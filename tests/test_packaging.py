import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent


def test_wheel_works_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    (tmp_path / "m.specc").write_text("machine M lemmas sum: 1 + 1 = 2;")
    commands = [
        ["prove", "m.specc"],
        ["course", "copy", "mine"],
        ["course", "check", "mine/examples/course/01-level-crossing"],
        ["check", "mine/specs/braking"],
    ]
    code = f"import specc._cli.main as m; print(m.__file__); [m.main(x) for x in {commands}]"
    ran = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert ran.stdout.startswith(str(tmp_path / "site"))
    assert "All proved: 1 obligation" in ran.stdout
    assert "0 of 3 exercises passed" in ran.stdout
    assert (tmp_path / "mine" / "docs" / "language.md").is_file()
    assert not ran.stderr

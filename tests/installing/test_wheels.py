"""The scripts install without a compiler, so every pin needs a wheel. This asks the package index."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from uv import find_uv_bin

ROOT = Path(__file__).parents[2]


def stated(name, file):
    return re.search(rf"\b{name}(?:=| := )([\d.]+)", (ROOT / file).read_text())[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "platform"),
    [
        ("start-escgoal.cmd", "x86_64-pc-windows-msvc"),
        ("start-escgoal.command", "aarch64-apple-darwin"),
        ("start-escgoal.command", "x86_64-manylinux_2_28"),
    ],
)
def test_every_pin_has_a_wheel_for_the_python_that_the_script_picks(script, platform, tmp_path):
    command = [find_uv_bin(), "pip", "install", "--dry-run", "--only-binary", ":all:", "-r", ROOT / "requirements.txt"]
    command += ["--python", sys.executable, "--target", tmp_path]
    command += ["--python-platform", platform, "--python-version", stated("PYTHON_VERSION", script)]
    oldest_macos = {"MACOSX_DEPLOYMENT_TARGET": "14.0"}  # As docs/installing.md says.
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | oldest_macos)
    assert done.returncode == 0, done.stderr
    # The scripts install the pins and nothing else, so no package may need more.
    chosen = re.findall(r"^ \+ (\S+)", done.stderr, re.MULTILINE)
    assert any(pin.startswith("jaxlib==") for pin in chosen)
    assert set(chosen) <= set((ROOT / "requirements.txt").read_text().split())


def test_the_scripts_and_make_fetch_the_same_uv():
    assert len({stated("UV_VERSION", file) for file in ("start-escgoal.cmd", "start-escgoal.command", "Makefile")}) == 1


def test_the_windows_script_has_the_line_ends_and_letters_that_its_shell_reads():
    script = (ROOT / "start-escgoal.cmd").read_bytes()
    assert script.isascii()
    assert script.count(b"\n") == script.count(b"\r\n") > 0

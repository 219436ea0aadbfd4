"""The built wheel, installed outside the checkout and run from a folder with modules of the same names as ours."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import urllib.request
from pathlib import Path

import pytest

from tests.browser.harness import Server

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The scripts folder of a new environment that has the wheel, and borrows this environment's libraries."""
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        folder / "env",
        "install",
        "--no-deps",
        "--no-index",
        *folder.glob("*.whl"),
    )
    packages = run(scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    Path(packages, "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return scripts


@pytest.fixture
def cluttered(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    (tmp_path / "data").mkdir()
    for name in ("app.py", "models.py", "modules.py", "data/__init__.py"):
        (tmp_path / name).write_text("raise SystemExit('an unrelated module was imported')")
    return tmp_path


def test_fit_with_a_shipped_example(scripts, cluttered):
    code = "import escgoal.reading as r; print(r.find_example('tahltan').path)"
    example = Path(run(scripts / "python", "-c", code, cwd=cluttered).strip())
    assert example.is_relative_to(scripts.parent)
    printed = json.loads(run(scripts / "escgoal", "fit", example, "--ar1-start", "free", "--json", cwd=cluttered))
    assert printed["summary"]["S_msy"]["median"] == pytest.approx(18_053, rel=0.07)  # Stikine 2024, table 4


def test_serve_with_every_asset(scripts, cluttered):
    with Server(cluttered, "--workers", "1", program=[scripts / "escgoal"]) as server:
        page = urllib.request.urlopen(server.url).read().decode()
        assets = re.findall(r'(?:src|href)="(lib/[^"]+)"', page)
        assert {"goal.js", "page.css", "plotly.min.js"} <= {Path(asset).name for asset in assets}
        assert all(urllib.request.urlopen(server.url + asset).read() for asset in assets)
        assert "Tahltan Lake sockeye" in page
        assert 'href="methods.html"' in urllib.request.urlopen(server.url + "manual").read().decode()
        for name in ("methods.html", "examples.html", "manual.css", "images/goals.png"):
            assert urllib.request.urlopen(f"{server.url}manual/{name}").read()
        server.wait_until(lambda health: health["warm"])
    assert "WARNING" not in server.log.read_text()

"""`escgoal batch` gives the API's rows wherever its jobs run."""

import json
import signal
import socket
import subprocess
import sys
from functools import partial

import pytest
from typer.testing import CliRunner

from data.errors import InputError
from escgoal.cli import app
from escgoal.region import read_region, review
from escgoal.settings import Settings, variable
from escgoal.workers.cluster import dask_workers


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    """The command exports its settings, which must not reach other tests."""
    for name, value in Settings.load():
        monkeypatch.setenv(variable(name), "" if value is None else str(value))


@pytest.fixture
def expected(files):
    return review(read_region(files[0], goals=files[1])).to_dict()["stocks"]


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=2, scheduler_kwargs=http, **options) as running:
        yield running


def run(*arguments):
    return CliRunner().invoke(app, ["batch", *map(str, arguments)], catch_exceptions=False)


def test_tables_progress_and_files(files, tmp_path):
    outs = [tmp_path / f"review.{kind}" for kind in ("xlsx", "docx", "csv")]
    result = run(files[0], "--goals", files[1], *(part for out in outs for part in ("--out", out)))
    assert "2 fitted (2 converged), 1 by risk analysis, 2 not reviewed" in result.stdout
    assert "Goals that match no stock: Nowhere." in result.stdout
    assert "5 of 5 stocks done" in result.stderr
    assert [out.read_bytes()[:2] for out in outs[:2]] == [b"PK", b"PK"]
    assert "'=Mainstem" in outs[2].read_text(encoding="utf-8")
    # A review that ends leaves nothing to resume.
    assert json.loads(run(files[0], "--goals", files[1], "--json").stdout)["reused"] == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to another process.")
def test_an_interrupted_command_resumes(mixed_csv, tmp_path, request):
    header, *lines = mixed_csv.splitlines()
    copies = [f"{line} {copy}" for copy in range(8) for line in lines if line.endswith("Tahltan")]
    (tmp_path / "stocks.csv").write_text("\n".join([header, *copies]))
    arguments = [str(tmp_path / "stocks.csv"), "--json", "--keep", str(tmp_path / "rows")]
    command = [sys.executable, "-m", "escgoal", "batch", *arguments, "--workers", "1"]
    # A shell's background job ignores SIGINT, and its children would too.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(partial(signal.signal, signal.SIGINT, before))
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("2 of 8"))
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert (process.returncode, "Traceback" in said, "run the same command" in said) == (130, False, True)
    resumed = json.loads(run(*arguments).stdout)
    assert 2 <= resumed["reused"] < 8
    # The stocks are copies, so the worker's rows and this process's must be the same.
    assert len({json.dumps(row | {"name": ""}) for row in resumed["stocks"]}) == 1


def test_dask_gives_the_same_rows(cluster, files, expected):
    with pytest.raises(InputError, match="has no workers"), dask_workers(cluster.scheduler_address, timeout=1):
        pass
    cluster.scale(1)
    cluster.wait_for_workers(1)
    printed = run(files[0], "--goals", files[1], "--scheduler", cluster.scheduler_address, "--json").stdout
    assert json.loads(printed)["stocks"] == expected
    assert cluster.scheduler.n_tasks >= len(expected)


def test_an_unreachable_scheduler():
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"), dask_workers(address, timeout=0.3):
            pass


def test_dask_missing(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="needs Dask"):
        run(files[0], "--scheduler", "unused")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--out", "review.pdf"), "must end in .xlsx"),
        (("--out", "no/folder.csv"), "no folder"),
        (("--stock", "Tahltan"), "every stock"),
        (("--probability", 170), "100; got 170"),
        (("--scheduler", "unused", "--workers", 2), "cannot go with"),
    ],
)
def test_refusals(files, flags, message):
    with pytest.raises(InputError, match=message):
        run(files[0], *flags)


@pytest.mark.parametrize("which", [0, 1])
def test_the_input_is_never_overwritten(files, which):
    with pytest.raises(InputError, match="overwrite"):
        run(files[0], "--goals", files[1], "--out", files[which])

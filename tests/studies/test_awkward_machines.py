"""A home folder that cannot be written, and an output that has no Greek letters."""

import io
import json
import os
import subprocess
import sys
import warnings

import pytest

import escgoal
from data.examples import examples
from escgoal.cli import main
from escgoal.settings import Settings, variable
from tests.studies.commands import run
from tests.studies.test_damaged_studies import cut_short
from tests.studies.test_saved_checks import VERSION_2


@pytest.fixture
def blocked(tmp_path):
    """A folder under a plain file, which not even an administrator can make."""
    (tmp_path / "plain").touch()
    return str(tmp_path / "plain" / "cache")


def test_diagnostics_need_no_cache(blocked):
    import matplotlib

    code = (
        "import numpy as np; from models.posterior.diagnostics import diagnose;"
        "draws = np.random.default_rng(0).normal(size=(4, 500));"
        "print(diagnose({'beta': draws}, np.zeros(draws.shape, bool)).converged)"
    )
    # Matplotlib finds another folder by itself, but takes seconds to list the fonts there.
    env = {**os.environ, "HOME": blocked, "XDG_CACHE_HOME": blocked, "MPLCONFIGDIR": matplotlib.get_cachedir()}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=env)
    assert done.stdout == "True\n", done.stderr


def test_a_batch_needs_no_cache(blocked, monkeypatch):
    for name, value in Settings.load(cache_dir=blocked):  # The command exports them all.
        monkeypatch.setenv(variable(name), "" if value is None else str(value))
    done = run("batch", examples()["copper-bering-coho"].path, "--json")
    assert [stock["method"] for stock in json.loads(done.stdout)["stocks"]] == ["percentile"] * 2
    assert "name another with --keep" in done.stderr


@pytest.fixture
def redirected(monkeypatch):
    """What a command writes to both of its streams under an encoding."""
    monkeypatch.setattr("atexit.register", lambda function, *_, **__: function)
    monkeypatch.setattr("warnings.formatwarning", warnings.formatwarning)

    def written(encoding, *arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(sys, "argv", ["escgoal", *map(str, arguments)])
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            main()
        return stream.buffer.getvalue().decode(encoding)

    return written


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_parameters_are_named_in_tables_help_and_errors(redirected, encoding, tmp_path):
    shown = redirected(encoding, "show", VERSION_2)
    rows = [line for line in shown.partition("Goal ranges")[0].splitlines() if line.startswith("| ")]
    names = [row.split("|")[1].strip() for row in rows]
    assert names[1:7] == ["ln alpha", "ln alpha'", "alpha", "beta", "sigma", "phi"]
    assert len({row.index("|", 1) for row in rows}) == 1
    assert not {"?", "\\"} & set(shown)
    assert "its beta is per" in redirected(encoding, "compare", "--help")
    (draws := tmp_path / "draws.csv").write_text("lnalpha")
    assert "beta's scale" in redirected(encoding, "compare", VERSION_2, "--previous", draws, "--beta-per", 0)
    assert "There is no file \\u5ddd.csv" in redirected(encoding, "check", "川.csv")


def test_json_and_utf_8_keep_the_letters(redirected, tmp_path):
    study = escgoal.open_study(VERSION_2)
    escgoal.save_study(study.with_fit(study.fit().record, "Low σ"), path := tmp_path / "river.escgoal")
    assert json.loads("{" + redirected("cp1252", "compare", path, "--json").partition("{")[2])["active"] == "Low σ"
    assert "ln α′" in redirected("utf-8", "show", VERSION_2)


def test_any_command_names_a_part_that_it_could_not_read(run_escgoal, tmp_path):
    (tmp_path / "river.escgoal").write_bytes(cut_short("refits-"))
    done = run_escgoal("status", "river.escgoal", "--json")
    assert done.stderr.startswith("Warning: One fit's sensitivity refits could not be read")
    assert "status" in json.loads(done.stdout)

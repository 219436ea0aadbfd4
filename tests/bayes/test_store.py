"""Compiled programs on disk: a stored one is used only where it is the very program that would be compiled."""

import os
import subprocess
import sys
from collections import OrderedDict

import jax
import numpy as np
import pytest

import escgoal
import models
from escgoal.fits.fitting import compile_model
from models.bayes.nuts import programs, store
from models.bayes.nuts.store import ProgramStore

ARGUMENTS = (np.arange(3.0),)


@pytest.fixture
def ask(tmp_path):
    """Asks the store for a program that multiplies. The answer shows which build it came from."""

    def multiplied(name, factor):
        def build():
            return jax.jit(lambda x: factor * x).lower(*ARGUMENTS).compile()

        program = ProgramStore(tmp_path).program(name, ARGUMENTS, jax.devices("cpu")[0], build, lambda: None)
        return float(program(*ARGUMENTS)[1])

    yield multiplied
    store._edition.cache_clear()


def test_a_program_is_built_once_for_each_name(ask):
    assert [ask("a", 2), ask("b", 3), ask("a", 4)] == [2, 3, 2]


def test_a_change_of_the_source_or_of_a_library_gives_a_new_program(ask, tmp_path, monkeypatch):
    assert {"priors.py", "ricker.py", "ar1.py", "kernel.py", "state_space.py"} < {p.name for p in store._sources()}
    source = tmp_path / "model.py"
    monkeypatch.setattr(store, "_sources", lambda: [source])
    monkeypatch.setattr(models, "IMPORTED_AT", np.inf)
    found = []
    for factor, (code, version) in enumerate([("one", "1"), ("two", "1"), ("two", "2"), ("one", "1")], 1):
        source.write_text(code)
        monkeypatch.setattr(store, "version", lambda name, version=version: version)
        store._edition.cache_clear()
        found.append(ask("a", factor))
    assert found == [1, 2, 3, 1]


def test_a_process_that_outlived_an_upgrade_neither_reads_nor_writes(ask, monkeypatch):
    ask("a", 2)
    with monkeypatch.context() as patch:
        patch.setattr(models, "IMPORTED_AT", 0)
        assert [ask("a", 3), ask("b", 4)] == [3, 4]
    assert [ask("a", 5), ask("b", 6)] == [2, 6]


def test_a_damaged_program_is_built_again_and_said_to_be(ask, tmp_path, caplog):
    ask("a", 2)
    (path,) = tmp_path.glob("*.program")
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 0xFF
    path.write_bytes(damaged)
    assert [ask("a", 3), ask("a", 4)] == [3, 3]
    assert caplog.text.count("is unusable") == 1


def test_those_used_longest_ago_are_removed(ask, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MOST_PROGRAMS", 2)
    ask("a", 1), ask("b", 2)
    for path in tmp_path.glob("*.program"):
        os.utime(path, (0, 0))
    ask("a", 0), ask("c", 3)
    assert [ask("a", 7), ask("c", 8), ask("b", 9)] == [1, 3, 9]


@pytest.mark.parametrize("key", ["tahltan", "klukshu"])
def test_compiling_ahead_leaves_a_fit_nothing_to_compile_or_load(key, monkeypatch):
    table, spec, _ = escgoal.example(key)
    monkeypatch.setattr(programs, "_compiled", OrderedDict())
    compile_model(table, spec)
    ahead = set(programs._compiled)
    escgoal.fit(table, spec.but(sampler=escgoal.Sampler(chains=2)))
    assert set(programs._compiled) == ahead


def test_a_new_process_draws_the_same_from_the_stored_program_without_numpyro(example_results):
    code = (
        "import sys, escgoal; record = escgoal.fit(*escgoal.example('tahltan')[:2]); "
        "print(record.posterior.flat('beta').sum().hex(), sorted({'numpyro', 'arviz', 'pandas'} & set(sys.modules)))"
    )
    ours = example_results("tahltan").record.posterior.flat("beta").sum().hex()
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == f"{ours} []\n"


def test_the_sampler_is_one_kernel_without_any_flag():
    compile_model(*escgoal.example("tahltan")[:2])
    entry = next(reversed(programs._compiled.values())).as_text().rpartition("\nENTRY ")[2]
    changed = "XLA no longer keeps the marked call whole: see _as_one_kernel in models/bayes/nuts/programs.py."
    assert 'xla_cpu_small_call="true"' in entry and " while(" not in entry, changed
    assert "small_while_loop" not in os.environ.get("XLA_FLAGS", "")


def test_a_notebook_that_turned_double_precision_off_gets_the_same_draws(monkeypatch, tmp_path):
    table, spec = escgoal.example("copper")[0], escgoal.ModelSpec(errors="independent")
    usual = escgoal.fit(table, spec).posterior.draws["beta"]
    monkeypatch.setenv("ESCGOAL_CACHE_DIR", str(tmp_path))
    for is_on in (False, True):  # The first compiles and stores the program, and the second loads it.
        monkeypatch.setattr(programs, "_compiled", OrderedDict())
        jax.config.update("jax_enable_x64", is_on)
        try:
            drawn = escgoal.fit(table, spec).posterior.draws["beta"]
            assert jax.config.jax_enable_x64 == is_on
        finally:
            jax.config.update("jax_enable_x64", True)
        assert drawn.dtype == np.float64
        assert (drawn == usual).all()
    assert len(list(tmp_path.rglob("*.program"))) == 1

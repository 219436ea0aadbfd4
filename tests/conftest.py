import gc
import subprocess
import sys
from functools import cache

import pandas as pd
import pytest
from hypothesis import settings

import escgoal
from data.examples import examples

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

# Tracing a model makes millions of objects, and by default Python looks for cycles after every 700.
gc.set_threshold(50_000, 20, 20)


# The folders and files whose tests start a browser, a server, a worker or the sampler.
SLOW = {
    *("bayes", "browser", "cli", "comparing", "crossing", "pooling", "record", "region", "reports", "shell"),
    "workers",
    *("test_alerts", "test_awkward_machines", "test_corrected_results", "test_fitted_population", "test_on_tables"),
    *("test_output_paths", "test_random_walk", "test_saving_onto_studies", "test_simulate_command"),
    *("test_what_changed", "test_connect", "test_shiny_server"),
}
# These run an event loop of their own, which they cannot do in the process that has Playwright's.
WITH_THE_SAMPLER = {"workers": "bayes", "hosts": "bayes"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each folder on one test process, where its tests share a server, fits and compiled models."""
    for item in items:
        folder = item.path.parent.name
        item.add_marker(pytest.mark.xdist_group(WITH_THE_SAMPLER.get(folder, folder)))
        if SLOW & {folder, item.path.stem} or {"example_results", "run_escgoal"} & {*item.fixturenames}:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def example_results():
    """An example fitted with its report's settings, once."""

    @cache
    def fitted(key):
        table, spec, basis = escgoal.example(key)
        return escgoal.Results(escgoal.fit(table, spec), basis)

    return fitted


@pytest.fixture
def run_escgoal(tmp_path):
    """The command line in a process of its own."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "escgoal", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, **{"cwd": tmp_path, **options})

    return run


@pytest.fixture(scope="session")
def example():
    """An example's table, less the years that its report leaves out."""

    def read(key):
        entry = examples()[key]
        table = pd.read_csv(entry.path).rename(columns={"brood_year": "year"})
        return table[~table.year.isin(entry.settings.get("years", {}).get("excluded", []))]

    return read

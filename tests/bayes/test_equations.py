"""The plain models: their priors, their simulations, and their code as a reviewer is shown it."""

import inspect
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from numpyro import handlers
from scipy import stats

from escgoal import ModelSpec, Prior
from models.bayes.equations import errors
from models.bayes.equations.brood import brood
from models.bayes.equations.observation import observe
from models.bayes.equations.priors import distributions
from models.bayes.equations.reconstruction import reconstruction
from models.bayes.equations.recruitment import recruitment
from models.model_code import model_code
from models.spec.errors import ERROR_PROCESSES
from models.structures import STRUCTURES
from models.structures.brood import select_broods
from tests.stocks import ricker_stock


def module_of(part):
    return type(part).__module__.rpartition(".")[2]


@pytest.mark.parametrize("process", ERROR_PROCESSES)
@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_part_has_a_plain_form_which_is_what_is_shown(structure, process):
    name = module_of(STRUCTURES[structure])
    model = getattr(import_module(f"models.bayes.equations.{name}"), name)
    functions = [model, recruitment, getattr(errors, module_of(ERROR_PROCESSES[process]))]
    if reconstructs := STRUCTURES[structure].reconstructs_runs:
        functions = [reconstruction, *functions, observe]
    shown = dict(model_code(ModelSpec(structure=structure, errors=process), reconstructs))
    assert list(shown.values()) == [inspect.getsource(function).rstrip() for function in functions]
    assert max(len(code.splitlines()) for code in shown.values()) <= 50


def test_showing_the_code_does_not_load_jax():
    script = (
        "import sys; from models.model_code import ModelSpec, model_code; "
        "assert model_code(ModelSpec(structure='state-space'), True); assert 'jax' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("term", "text", "parameter", "value", "density", "bounds"),
    [
        ("alpha", "uniform(1, 4)", "ln_alpha", 1.0, np.e / 3, (0, np.log(4))),
        ("S_max", "uniform(100, 500)", "beta", 0.004, 0.004**-2 / 400, (0.002, 0.01)),
        ("beta_scaled", "uniform(1, 3)", "beta", 0.002, 500, (0.001, 0.003)),
        ("sigma", "lognormal(1, 1, 1, inf)", "sigma", 2.0, 2 * stats.lognorm(1).pdf(2), (1, np.inf)),
        ("sigma", "gamma_precision(2, 0.5)", "sigma", 0.5, 16 * stats.gamma(2, scale=2).pdf(4), (0, np.inf)),
        ("ln_alpha", "normal(2, 1, -inf, 2)", "ln_alpha", 1.0, 2 * stats.norm.pdf(1), (-np.inf, 2)),
    ],
)
def test_a_prior_becomes_a_distribution_of_its_parameter(term, text, parameter, value, density, bounds):
    prior = distributions(ModelSpec(priors={term: Prior.parse(text)}), largest_spawners=1000.0)[parameter]
    assert np.exp(prior.log_prob(value)) == pytest.approx(density)
    support = getattr(prior.support, "lower_bound", -np.inf), getattr(prior.support, "upper_bound", np.inf)
    assert support == pytest.approx(bounds)


def test_a_plain_model_simulates_recruits():
    spec, truth = ModelSpec(), {"ln_alpha": 1.0, "beta": 2e-5, "sigma": 1e-7, "phi": 0.5}
    broods = select_broods(ricker_stock(years=6), spec)
    model = handlers.seed(handlers.substitute(handlers.uncondition(brood), truth), 1)
    sites = handlers.trace(model).get_trace(broods, spec, distributions(spec, broods.spawners.max()))
    simulated = [float(sites[f"R_{b}"]["value"]) for b in range(6)]
    assert simulated == pytest.approx(broods.spawners * np.exp(1 - 2e-5 * broods.spawners), rel=1e-5)

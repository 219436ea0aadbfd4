"""The priors of the published reports and of ADF&G's R app, and those derived for each species."""

import json
from dataclasses import dataclass
from pathlib import Path

from models.spec.model_spec import ModelSpec
from models.spec.priors import Prior
from models.spec.terms import DEFAULTS, POSITIVE_LAGS, prior_for

DERIVED = "Derived by escgoal from"
"""How a source begins if escgoal wrote it. Such a source is true of its own numbers only."""


@dataclass(frozen=True)
class Preset:
    title: str
    priors: dict[str, Prior]
    is_informative: bool = False
    """Whether it brings knowledge from other stocks, which a report must then disclose."""


def _preset(title: str, **priors: str) -> Preset:
    return Preset(title, {name: Prior.parse(text) for name, text in priors.items()})


def _species_presets() -> dict[str, Preset]:
    """benchmarks/species_priors.py writes the file."""
    derived = json.loads(Path(__file__).with_name("species_priors.json").read_text(encoding="utf-8"))
    presets = {}
    for species, own in derived["species"].items():
        name = species if species == "Chinook" else species.lower()
        source = f"{DERIVED} Ricker AR1 fits to {own['stocks']} {name} salmon stocks in {derived['source']}."
        priors = {term: Prior.parse(text, source) for term, text in own["priors"].items()}
        presets[species.lower()] = Preset(f"{species} salmon ({own['stocks']} stocks)", priors, is_informative=True)
    return presets


# Every report's prior on β is flat far beyond any value that its data allow; only the unit of fish differs.
_FLAT_BETA = "uniform(0, 100)"

PRESETS = {
    "default": _preset("escgoal defaults"),
    "stikine-2024": _preset(
        "Stikine 2024 (table 3)",
        ln_alpha="uniform(0, 10)",
        beta_scaled=_FLAT_BETA,
        sigma="uniform(0, 10)",
        phi="uniform(-1, 1)",
        sigma_w="uniform(0, 10)",
    ),
    "chilkat-2018": _preset(
        "Chilkat 2018 (model code)",
        ln_alpha="uniform(0, 3)",
        beta_scaled=_FLAT_BETA,
        sigma="gamma_precision(0.001, 0.001)",
        phi="uniform(-0.98, 0.98)",
    ),
    "copper-2014": _preset(
        "Copper 2014 (model code)", ln_alpha="uniform(0, 10)", beta_scaled=_FLAT_BETA, sigma="uniform(0, 10)"
    ),
    "alsek-2011": _preset(
        "Alsek 2011 (model code)",
        ln_alpha="normal(1.58, 10, 0, 4)",
        beta_scaled=_FLAT_BETA,
        sigma="gamma_precision(0.01, 0.01)",
        phi="uniform(-0.99, 0.99)",
    ),
    "shiny-sra": _preset(
        "Shiny-SRA (ADF&G's R app)",
        ln_alpha="uniform(-1, 4)",
        beta_scaled=_FLAT_BETA,
        sigma="uniform(0, 2)",
        # Its dnorm(0, 5) gives a precision, as JAGS does, so the SD is 1/√5.
        phi="normal(0, 0.447, -1, 1)",
        sigma_w="uniform(0, 2)",
    ),
    "positive-lags": Preset("Positive lags (Larkin, as for Fraser River sockeye)", POSITIVE_LAGS),
    **_species_presets(),
}


def informative_priors(spec: ModelSpec) -> list[tuple[str, Prior]]:
    """The terms and priors in force that are neither defaults nor the vague priors of a published report."""
    vague = [DEFAULTS, *(preset.priors for preset in PRESETS.values() if not preset.is_informative)]
    return [
        (term, prior)
        for term, prior in (prior_for(parameter, spec.priors) for parameter in spec.stated_parameters)
        if all(term not in own or own[term].without_source() != prior.without_source() for own in vague)
    ]

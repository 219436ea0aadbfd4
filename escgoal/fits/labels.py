"""The field's names for parameters and reference points, and what each means."""

from escgoal.fits.results import Results
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PARAMETERS
from models.spec.model_spec import Basis, ModelSpec
from models.spec.terms import LAGS

LABELS = {
    "ln_alpha": ("ln α", "Log of recruits per spawner at low abundance, in a median year"),
    "ln_alpha_mean": ("ln α′", "ln α corrected to mean recruitment"),
    "alpha": ("α", "Recruits per spawner at low abundance, in a median year"),
    "beta": ("β", "Density dependence: how fast R/S falls as spawners rise"),
    **{
        name: (f"β lag {k}", f"Brood interaction: how fast R/S falls with the spawners {k} brood{'s' * (k > 1)} before")
        for k, name in enumerate(LAGS, 1)
    },
    "beta_total": ("β total", "β plus its lags: the density dependence at a constant escapement"),
    **{name: (term.symbol, term.meaning) for name, term in ERROR_PARAMETERS.items()},
    "sigma_own": ("σ, own part", "SD of the process error that the stock does not share with the others"),
    "sigma_shared": ("σ, shared part", "SD of the year effect that the pooled stocks share"),
    "pool_mean": ("m", "Mean of ln α among the pooled stocks; with the Skeena priors, of its logarithm"),
    "pool_sd": ("s", "SD of the same among the pooled stocks"),
    "D": ("D", "How alike broods are in age at maturity; higher is more alike"),
    "mean_maturity": ("π", "Share of a brood that is expected to return at each age"),
    "early_recruits": ("early recruits", "Recruits of the broods spawned before the first year"),
    "stage_1_inriver": ("reconstructed in-river run", "In-river run in the first stage"),
    "stage_1_harvest": ("reconstructed harvest", "Harvest in the first stage"),
    "stage_1_tributary": ("reconstructed tributary run", "Tributary run in the first stage"),
    "stage_1_q_mean_and_spread": ("catchability's mean and spread", "How catchability varies among years"),
    "stage_1_p_mean_and_spread": ("tributary share's mean and spread", "How the tributary's share varies among years"),
    "S_msy": ("S_msy", "Spawners that give maximum sustained yield"),
    "S_msy_80": ("80% of S_msy", "Often used as an upper benchmark of status"),
    "S_msy_hilborn": ("S_msy (Hilborn)", "The approximation in older reports, for 0 < ln α < 3"),
    "S_max": ("S_max", "Spawners that give the most recruits"),
    "S_eq": ("S_eq", "Spawners that just replace themselves with no fishing"),
    "S_gen": ("S_gen", "Spawners that rebuild to S_msy in one generation"),
    "U_msy": ("U_msy", "Harvest rate at maximum sustained yield"),
    "MSY": ("MSY", "Maximum sustained yield, in fish"),
}
_FAMILIES = {
    "gamma_": ("γ {}", "Change in ln(R/S) per unit of {}"),
    "q_": ("q {}", "Fish in the {} index per spawner"),
}


def describe(name: str) -> tuple[str, str]:
    """A quantity's label and its meaning."""
    for prefix, (label, meaning) in _FAMILIES.items():
        if name.startswith(prefix) and name not in LABELS:
            subject = name.removeprefix(prefix).replace("_", " ")
            return label.format(subject), meaning.format(subject)
    return LABELS.get(name, (name.replace("_", " "), ""))


def label(name: str) -> str:
    return describe(name)[0]


def describe_on(name: str, basis: Basis, spec: ModelSpec | None = None) -> tuple[str, str]:
    """As `describe`, saying of MSY which kind of year it is for, and with any meaning that is the curve's own."""
    title, meaning = describe(name)
    if spec:
        meaning = dict(CURVES[spec.curve].meanings).get(name, meaning)
    return title, f"{meaning}, {in_the_long_run(basis)}" if name == "MSY" else meaning


def on_basis(noun: str, basis: Basis) -> str:
    """Only the mean is an expected value: half of years fall under the median, and the average is well above it."""
    return f"Median-year {noun}" if basis == "median" else f"Expected {noun}"


def in_the_long_run(basis: Basis) -> str:
    return "in a median year" if basis == "median" else "on average"


def verdict_of(results: Results) -> str:
    """Whether the fit converged. That says only that the sampler worked, so any warnings are named with it."""
    diagnostics, briefs = results.record.diagnostics, list(dict.fromkeys(results.briefs.values()))
    if not (diagnostics.converged and briefs):
        return diagnostics.verdict
    return f"{diagnostics.verdict} It carries {warning_count(len(results.alerts))}: {'; '.join(briefs)}."


def warning_count(count: int) -> str:
    return "1 warning" if count == 1 else f"{count} warnings"


def basis_of(results: Results) -> str:
    """What the numbers rest on, such as `median recruitment`."""
    text = f"{results.basis} recruitment{' at a constant escapement' if results.record.spec.lags else ''}"
    if years := results.averaged_years:
        text += f", productivity of {years[0]}–{years[1]}"
    return text


def some_names(names: list[str], most: int = 12) -> str:
    """Stocks' names, which may hold commas, with a count of any beyond the `most`."""
    return "; ".join(names[:most]) + (f"; and {len(names) - most} more" if len(names) > most else "")

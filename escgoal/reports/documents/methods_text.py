"""The methods, written from the spec and the data that were fitted."""

import math
from collections.abc import Iterator

import numpy as np

from data.composition import unharvested_part
from data.examples import examples
from data.table import format_years
from escgoal.record import FitRecord
from escgoal.reports.documents.blocks import Paragraph
from escgoal.reports.labels import label
from escgoal.results import Results
from models.curves import CURVES
from models.diagnostics import DIVERGENT_SHARE_UNDER, ESS_OVER, RHAT_UNDER
from models.error_processes import FREE_START_SD
from models.priors import Prior, prior_for, term_of
from models.run_coordinates import LN_Q_SD
from models.spec import DEFAULT_WARMUP, ModelSpec

Text = Iterator[Paragraph | str]

_CROWDING = {"ricker": "βS_{y}", "beverton-holt": "ln(1 + βS_{y})"}
_SOLUTIONS = {
    "ricker": (
        "S_msy is the exact solution of Scheuerell (2016), in which W is Lambert's function:",
        "S_{msy} = [1 − W(exp(1 − ln α))]/β,   U_{msy} = βS_{msy},   S_{eq} = (ln α)/β,   S_{max} = 1/β",
    ),
    "beverton-holt": (
        "This curve has no peak, so maximum recruitment is its asymptote, α/β. The reference points are:",
        "S_{msy} = (√α − 1)/β,   U_{msy} = 1 − 1/√α,   S_{eq} = (α − 1)/β",
    ),
}
_LOGNORMAL = "lognormal about the true value, with log-scale variance ln(1 + CV²)"
_SHARED = "one lognormal distribution, with a flat prior on its log mean and a gamma({}) prior on its precision"


def listed(items: list[str]) -> str:
    return " and ".join(items) if len(items) < 3 else f"{', '.join(items[:-1])} and {items[-1]}"


def _equation(text: str) -> Paragraph:
    return Paragraph(text, "equation")


def model_text(record: FitRecord) -> Text:
    yield Paragraph("Spawner-recruit model", "subheading")
    yield from _curve(record)
    yield from _errors(record.spec)
    if record.spec.structure == "brood":
        yield "Spawners and recruits were treated as known, so the intervals leave out any error in measuring them."
    elif record.spec.structure == "measurement-error":
        yield Paragraph("Measurement error", "subheading")
        yield (
            f"The true spawners and recruits were estimated along with the curve. Each count of spawners was "
            f"{_LOGNORMAL}, as was each count of recruits that had a CV; recruits without one were taken as exact. "
            f"The true spawners came from {_SHARED.format('shape 1, rate 0.1')}."
        )
    else:
        if "variant" in record.posterior.known:
            yield Paragraph("Run reconstruction", "subheading")
            yield from _reconstruction(record)
        yield Paragraph("State-space model", "subheading")
        yield from _runs(record)
        yield _observations(record)


def _curve(record: FitRecord) -> Text:
    spec, curve = record.spec, CURVES[record.spec.curve]
    yield (
        f"The recruits R of brood year y were related to the spawners S by a {curve.title} curve"
        f"{' (Ricker 1954)' * (curve.name == 'ricker')} with lognormal process error:"
    )
    effects = "".join(f" + γ_{{{k}}}x_{{{k},y}}" for k in range(1, len(spec.covariates) + 1))
    ln_alpha = "ln α_{y}" if spec.errors == "random-walk" else "ln α"
    crowding = _CROWDING.get(curve.name, "d(βS_{y})")
    yield _equation(f"ln(R_{{y}}/S_{{y}}) = {ln_alpha} − {crowding}{effects} + ω_{{y}}")
    text = "Here α is the median number of recruits per spawner at low abundance, and β measures density dependence."
    held = zip(spec.covariates, record.posterior.known["covariate_reference"], strict=True)
    for k, (covariate, value) in enumerate(held, 1):
        text += (
            f" Covariate {k} is {covariate.column.removeprefix('cov_')}, which α and the reference points hold at "
            f"{'its mean of ' * (covariate.reference == 'mean')}{value:,.6g}."
        )
    effect = " Each x is a covariate less that value, and its γ is the change in ln(R/S) per unit."
    yield text + effect * bool(spec.covariates)


def _errors(spec: ModelSpec) -> Text:
    if spec.errors == "ar1":
        yield "The residuals ω followed a first-order autoregressive (AR1) process. Normals are written N(mean, SD):"
        yield _equation("ω_{y} = φω_{y−1} + ε_{y},   ε_{y} ~ N(0, σ)")
        start = (
            f"The residual before the first brood was free, with an N(0, {FREE_START_SD:g}) prior."
            if spec.ar1_start == "free"
            else "The first residual came from the stationary distribution, with variance σ²/(1 − φ²)."
        )
        yield f"{start} Across any gap in the broods, the correlation decayed by a factor of φ for each step."
    elif spec.errors == "random-walk":
        yield (
            "Productivity drifted as a random walk, also through any missing broods, and the residuals ω were "
            "independent. Normals are written N(mean, SD):"
        )
        yield _equation("ln α_{y} ~ N(ln α_{y−1}, σ_{w}),   ω_{y} ~ N(0, σ)")
    else:
        yield "The residuals ω were independent from brood to brood. Normals are written N(mean, SD):"
        yield _equation("ω_{y} ~ N(0, σ)")
    if spec.years.line:
        yield f"Only the {spec.years.line}-year line was fitted."


def _reconstruction(record: FitRecord) -> Text:
    variant = str(record.posterior.known["chosen_variant"])
    parts = {
        "effort": ("fishing effort E", "H_{y} = N_{y}[1 − exp(−q_{y}E_{y})]", "catchability q"),
        "tributary": ("the tributary run K", "K_{y} = p_{y}N_{y}", "the tributary's share p"),
    }
    sources, equations, rates = map(list, zip(*(v for k, v in parts.items() if variant in (k, "both")), strict=True))
    yield (
        "The analysis had two stages, after Eggers and Bernard (2011). The first estimated the in-river run IR of "
        f"every year from {listed(['the harvest H', *sources])}, calibrated by the years in which IR was measured:"
    )
    yield _equation(",   ".join(["N_{y} = IR_{y} + H_{y}", *equations]))
    yield (
        f"From year to year, {listed(rates)} {'each ' * (len(rates) > 1)}followed a beta distribution, with a "
        "beta(0.1, 0.1) prior on its mean and a uniform(0, 1) prior on the inverse square root of its concentration. "
        "Where effort did not enter, the harvest rate was uniform(0, 1). "
        f"The in-river runs came from {_SHARED.format('shape 0.001, rate 0.001')}. The posterior means and CVs "
        "of this stage were the observations of the next, which took their errors as independent and so leaves out "
        "what they share."
    )
    if record.spec.component == "tributary":
        yield (
            "The second stage was fitted to the tributary stock. Its in-river run was K, its harvest was K·H/IR, and "
            "all of the in-river harvest came out of K."
        )


def _runs(record: FitRecord) -> Text:
    known, draws = record.posterior.known, record.posterior.draws
    ages, inriver_harvest = known["age"], bool(known["inriver_harvest"].any())
    intro = (
        "Spawners and recruits were not taken as known, but estimated with the curve in a state-space model after "
        f"Miller and Heinl (2018), for the calendar years {known['year'][0]}–{known['year'][-1]}."
    )
    balance = "H_{y} = U_{y}N_{y},   S_{y} = N_{y} − H_{y}" + " − C_{y}" * inriver_harvest
    if len(ages) > 1:
        yield (
            f"{intro} Each brood returned at ages a, from {ages[0]} to {ages[-1]}, in proportions p to make up the "
            "run N. The harvest H took a share U of it:"
        )
        yield _equation(f"N_{{y,a}} = R_{{y−a}} p_{{y−a,a}},   N_{{y}} = Σ_{{a}} N_{{y,a}},   {balance}")
        maturity = (
            "Each brood's proportions were Dirichlet(Dπ), with a flat Dirichlet prior on their mean π and a "
            "uniform(0, 1) prior on 1/√D. "
        )
    else:
        yield f"{intro} Every fish returned at age {ages[0]}. The harvest H took a share U of the run N:"
        yield _equation(f"N_{{y}} = R_{{y−{ages[0]}}},   {balance}")
        maturity = ""
    rates = "Each age had its own harvest rate in each year, with" if "harvest_at_age" in draws else "Each U had"
    yield (
        f"{maturity}{rates} a uniform(0, 1) prior; an observed harvest of 0 fixed it at 0. "
        + "The in-river harvest C was taken as exact. " * inriver_harvest
        + f"The recruits of broods spawned before {known['year'][0]} came from {_SHARED.format('shape 1, rate 0.1')}."
    )


def _observations(record: FitRecord) -> str:
    known = record.posterior.known
    names = {"escapement": "escapement", "inriver": "in-river run", "harvest": "harvest", "run": "total run"}
    indices = [name.removeprefix("q_") for name in record.posterior.scalars if name.startswith("q_")]
    names |= {f"index_{index}": f"the {index.replace('_', ' ')} index" for index in indices}
    seen = {name: known["year"][~np.isnan(known[f"observed_{role}"])] for role, name in names.items()}
    series = [f"{name} ({format_years(years)})" for name, years in seen.items() if len(years)]
    text = f"The observations were {listed(series)}. Each was {_LOGNORMAL}."
    if indices:
        text += f" An index measured qS, with its own q and an N(0, {LN_Q_SD:g}) prior on ln q."
    if len(known["age"]) > 1:
        part = unharvested_part(record.table)
        sampled = f"the harvest and of the {part} were each" if "sample_harvest" in known else "the run were"
        text += f" Age samples of {sampled} multinomial."
    return text


def prior_text(spec: ModelSpec) -> str:
    """Without a full stop, as the lead to the table of priors."""
    phrases = []
    for parameter in spec.parameters:
        term, prior = prior_for(parameter, spec.priors)
        name = term_of(term).label.split(",")[0]
        if parameter.startswith("gamma_"):
            name = f"{label(parameter)} per SD of its covariate"
        elif parameter == "ln_alpha" and spec.errors == "random-walk":
            name += " in the first brood year"
        phrases.append(f"for {name}, {_in_words(prior)}")
    return f"The priors were: {'; '.join(phrases)}"


def _in_words(prior: Prior) -> str:
    a, b, low, high = (f"{x:,.10g}".replace("-", "−") for x in (prior.a, prior.b, *prior.bounds))
    if prior.family == "uniform":
        return f"uniform from {low} to {high}"
    text = {
        "normal": f"normal with mean {a} and SD {b}",
        "lognormal": f"lognormal with median {a} and log SD {b}",
        "gamma_precision": f"gamma with shape {a} and rate {b} on its inverse square",
    }[prior.family]
    limits = [f"above {low}"] * (prior.lower is not None) + [f"below {high}"] * math.isfinite(prior.bounds[1])
    return f"{text}, restricted to values {' and '.join(limits)}" if limits else text


def sampling_text(record: FitRecord) -> str:
    sampler, diagnostics = record.spec.sampler, record.diagnostics
    warmup = f"a warm-up of {sampler.warmup or DEFAULT_WARMUP:,} iterations"
    retries = f" The first run fell short. {' '.join(diagnostics.retries)}" if diagnostics.retries else ""
    return (
        f"The posterior was sampled with the No-U-Turn sampler of NumPyro, from seed {record.spec.seed}, with a target "
        f"acceptance of {sampler.target_accept:g}. After {warmup}, {sampler.chains} chains gave "
        f"{diagnostics.draws // sampler.chains:,} draws each, and all {diagnostics.draws:,} were kept.{retries} "
        f"Convergence required a rank-normalised R-hat under {RHAT_UNDER} and bulk and tail effective sample sizes "
        f"over {ESS_OVER} for every quantity (Vehtari et al. 2021), with under "
        f"{DIVERGENT_SHARE_UNDER:.1%} of draws divergent."
    )


def reference_text(results: Results) -> Text:
    spec = results.record.spec
    years = results.averaged_years
    if results.basis == "mean":
        correction = "σ²/[2(1 − φ²)]" if spec.errors == "ar1" else "σ²/2"
        level = "ln(mean α)" if years else "ln α"
        basis = f"mean recruitment, so ln α′ = {level} + {correction} takes the place of ln α below"
        yields = "Expected yield is mean recruits less spawners"
    else:
        basis = "median recruitment, so ln α has no correction for lognormal bias"
        yields = "Median-year yield is median recruits less spawners"
    if years:
        averaged = "α" if results.basis == "mean" else "ln α"
        basis += f"; {averaged} is the average over the brood years {years[0]}–{years[1]}"
    lead, equation = _SOLUTIONS.get(spec.curve, ("", ""))
    yield f"Reference points were calculated for every draw. They rest on {basis}. {lead}"
    if equation:
        yield _equation(equation)
    yield (
        f"{yields}, and its greatest value, at S_msy, is the maximum "
        "sustained yield (MSY). At each escapement, the optimal yield profile is the share of draws in which that "
        "yield reaches a stated percent of that draw's MSY. The optimal recruitment profile does the same for maximum "
        "recruitment. The overfishing profile is the share in which the escapement is too low to give that percent of "
        "MSY. Estimates are posterior medians, and intervals are equal-tailed 90% credible intervals unless marked."
    )


def references(text: str) -> list[str]:
    """The works that this text cites."""
    works = {
        "Clark et al. 2014": "Clark, R. A., D. M. Eggers, A. R. Munro, S. J. Fleischman, B. G. Bue, and J. J. "
        "Hasbrouck. 2014. An evaluation of the percentile approach for establishing sustainable escapement goals in "
        "lieu of stock productivity information. Alaska Department of Fish and Game, Fishery Manuscript Series No. "
        "14-06, Anchorage.",
        "Eggers 1993": "Eggers, D. M. 1993. Robust harvest policies for Pacific salmon fisheries. Pages 85–106 in "
        "Alaska Sea Grant Report No. 93-02, University of Alaska, Fairbanks.",
        "Eggers and Bernard (2011)": examples()["alsek"].citation,
        "Miller and Heinl (2018)": examples()["chilkat"].citation,
        "Moffitt et al. (2014)": examples()["copper"].citation,
        "Ricker 1954": "Ricker, W. E. 1954. Stock and recruitment. Journal of the Fisheries Research Board of Canada "
        "11:559–623.",
        "Scheuerell (2016)": "Scheuerell, M. D. 2016. An explicit solution for calculating optimum spawning stock size "
        "from Ricker's stock recruitment model. PeerJ 4:e1623.",
        "Vehtari et al. 2021": "Vehtari, A., A. Gelman, D. Simpson, B. Carpenter, and P.-C. Bürkner. 2021. "
        "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian "
        "Analysis 16:667–718.",
    }
    return [work for key, work in works.items() if key in text]

"""Model and priors: structure, curve, errors, covariates, priors and the sampler."""

from contextlib import suppress

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from data.table import StockTable
from escgoal.reports.topics.parameters import prior_curves_chart
from models.model_code import ABOUT_THE_CODE, model_code
from models.posterior.fitted_data import Broods
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PARAMETERS, ERROR_PROCESSES
from models.spec.model_spec import Covariate, ModelSpec, Observations, Sampler
from models.spec.presets import PRESETS
from models.spec.terms import term_of
from models.structures import STRUCTURES, offered, validate
from models.structures.brood import select_broods
from models.structures.reconstruction import is_reconstruction, reconstruction_variants
from modules.pages.analysis.plain_priors import is_default
from modules.pages.analysis.prior_editor import prior_server, prior_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import number_field
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui, needs_data, needs_recruits
from modules.widgets.text import columns, fields, folded, hint, notice, panel
from modules.workspace import Workspace

_OTHER_PARAMETERS = ("beta_lag", *ERROR_PARAMETERS, "gamma")
_SELECTING = ("structure", "lags", "years", "ages", "covariates", "component", "reconstruction")
_ERRORS = {name: ERROR_PROCESSES[name].choice for name in (ModelSpec().errors, *ERROR_PROCESSES)}
_LAGS = {"0": "None", "1": "1 earlier brood", "2": "2 earlier broods", "3": "3 earlier broods"}
_VARIANTS = {
    "": "All that the table has",
    "effort": "Fishing effort",
    "tributary": "The tributary count",
    "both": "Both",
}
_OBSERVATIONS = {
    "escapement_cv": "Escapement CV",
    "harvest_cv": "Harvest CV",
    "index_cv": "Index CV",
    "age_sample_size": "Age sample size",
}
_SAMPLER = {"chains": "Chains", "warmup": "Warm-up", "draws": "Draws a chain", "target_accept": "Target acceptance"}


@module.ui
def model_ui() -> TagList:
    def numbers(labels: dict[str, str]) -> TagChild:
        return fields(*(number_field(id, label, step="any", width="8.5rem") for id, label in labels.items()))

    starts = {"stationary": "Stationary", "free": "Free, as in the Stikine report"}
    choices = panel(
        "Model",
        gate_ui(
            "pooled",
            hint(
                "The fit on screen is pooled with other stocks. It takes only the years, the ages and the prior on "
                "capacity from this page. Fit makes a separate fit; to pool again, go back to the review."
            ),
        ),
        ui.input_radio_buttons(
            "structure", "Structure", {name: part.title for name, part in STRUCTURES.items()}, width="100%"
        ),
        ui.output_ui("support"),
        gate_ui(
            "reconstructs",
            ui.input_radio_buttons(
                "component", "Stock", {"total": "The whole river", "tributary": "The tributary"}, inline=True
            ),
            ui.input_select("reconstruction", "Rebuild the run from", _VARIANTS),
        ),
        ui.input_radio_buttons(
            "curve", "Curve", {name: f"{c.title}: {c.equation}" for name, c in CURVES.items()}, width="100%"
        ),
        gate_ui("takes_lags", ui.input_select("lags", "Brood interaction (Larkin)", _LAGS, width="100%")),
        gate_ui(
            "uses_lags",
            hint("Earlier broods' spawners also lower recruits. The goal is then for the same escapement every year."),
        ),
        ui.input_radio_buttons("errors", "Errors", _ERRORS, width="100%"),
        gate_ui("has_covariates", ui.input_selectize("covariates", "Covariates", {}, multiple=True, width="100%")),
        gate_ui(
            "uses_covariates",
            ui.input_text("references", "Covariates' values for the reference points", update_on="blur", width="100%"),
            hint(
                "Give a number or “mean” for each, separated by semicolons. Fry plants held at 0 give the wild stock."
            ),
        ),
        form_fault(),
        folded(
            "Expert settings",
            gate_ui("has_start", ui.input_radio_buttons("ar1_start", "First AR1 residual", starts, width="100%")),
            gate_ui(
                "observes",
                hint("Where the table gives no CV or sample size, a model with measurement error uses:"),
                numbers(_OBSERVATIONS),
            ),
            hint("The sampler. Leave warm-up and draws blank for the structure's default."),
            numbers({**_SAMPLER, "seed": "Seed"}),
        ),
        form_fault("expert_fault"),
    )
    code = folded("The model as code", ui.output_ui("code"))
    form = gate_ui("fittable", columns(choices, _priors_ui(), widths="1fr 2fr"), code, otherwise=needs_recruits())
    return gate_ui("ready", form, otherwise=needs_data())


def _priors_ui() -> Tag:
    presets = {name: preset.title for name, preset in PRESETS.items()} | {"": "My own"}
    others = folded(
        "The other priors, for the biometrician", *(prior_ui(parameter, parameter) for parameter in _OTHER_PARAMETERS)
    )
    return tags.div(
        panel(
            "Priors",
            fields(
                ui.input_select("preset", "Set of priors", presets),
                hint("A prior says what was known before these data. The defaults leave the answer to the data."),
            ),
        ),
        prior_ui("beta", "beta"),
        prior_ui("ln_alpha", "ln_alpha"),
        tags.div({"class": "panel other-priors"}, others, ui.output_ui("changed")),
        gate_ui("has_broods", chart_ui("curves", "16rem")),
    )


@module.server
def model_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    spec, table = workspace.spec, workspace.table
    refusals = reactive.calc(lambda: offered(table()))

    def read_model() -> Fields:
        now = spec()
        return {
            **{name: getattr(now, name) for name in ("structure", "curve", "errors", "ar1_start", "component")},
            "lags": str(now.lags),
            "reconstruction": now.reconstruction or "",
            "covariates": [c.column for c in now.covariates],
            "references": "; ".join(
                c.reference if c.reference == "mean" else f"{c.reference:.12g}" for c in now.covariates
            ),
        }

    def write_model(form: Fields) -> None:
        changes = {**form, "reconstruction": form["reconstruction"] or None}
        if not STRUCTURES[form["structure"]].reconstructs_runs:
            changes.update(component="total", reconstruction=None)
        chosen, references = changes.pop("covariates") or (), changes.pop("references")
        covariates = _covariates(spec().covariates, chosen, references, workspace.table_or_none())
        used = {c.parameter for c in covariates}
        changes["lags"] = int(form["lags"]) if _takes_lags(form["structure"], form["curve"]) else 0
        priors = spec().with_lags(changes["lags"]).priors
        priors = {name: p for name, p in priors.items() if not name.startswith("gamma_") or name in used}
        workspace.change_spec(**changes, covariates=covariates, priors=priors)

    def model_choices() -> dict[str, dict[str, str]]:
        loaded = workspace.table_or_none()
        names = (*(loaded.covariates if loaded else ()), *(c.column for c in spec().covariates))
        variants = {"", spec().reconstruction or "", *(reconstruction_variants(loaded) if loaded else ())}
        return {
            "covariates": {name: name.removeprefix("cov_") for name in names},
            "reconstruction": {name: text for name, text in _VARIANTS.items() if name in variants},
        }

    def write_expert(form: Fields) -> None:
        workspace.change_spec(
            observations=Observations.of(**{name: form[name] for name in _OBSERVATIONS}),
            sampler=Sampler.of(**{name: form[name] for name in _SAMPLER}),
            seed=form["seed"],
        )

    def read_preset() -> Fields:
        alike = (name for name, preset in PRESETS.items() if spec().but(priors=preset.priors).fits_like(spec()))
        return {"preset": next(alike, "")}

    def write_preset(form: Fields) -> None:
        if form["preset"]:
            workspace.choose(spec=spec().but(priors=PRESETS[form["preset"]].priors).with_sources_of(spec()))

    def read_expert() -> Fields:
        return {**dict(spec().observations), **dict(spec().sampler), "seed": spec().seed}

    workspace.form_faults.append(bind_form(input, session, read_model, write_model, model_choices, workspace.opened))
    expert_fault = bind_form(input, session, read_expert, write_expert, resets=workspace.opened, name="expert_fault")
    workspace.form_faults.append(expert_fault)
    bind_form(input, session, read_preset, write_preset, name="preset_fault")

    def broods() -> Broods:
        """Observed pairs, or where the table gives none, those estimated by a fit to it."""
        try:
            return select_broods(table(), spec().but(covariates=(), priors={}))
        except InputError:
            if workspace.has_fit() and workspace.record().table == table():
                return workspace.record().posterior.broods
            raise

    def largest() -> float:
        try:
            return float(broods().spawners.max())
        except InputError:
            raise InputError(
                "Fit once with the present prior, so that the stock's size is known; then restate it."
            ) from None

    def reconstructs() -> bool:
        return STRUCTURES[spec().structure].reconstructs_runs and is_reconstruction(table())

    def has_broods() -> bool:
        try:
            return workspace.has_table() and bool(broods())
        except InputError:
            return False

    def observes() -> bool:
        is_exact = STRUCTURES[spec().structure].takes_counts_as_exact
        return not is_exact or spec().observations != Observations() or bool(expert_fault())

    gate_server("ready", workspace.has_table)
    gate_server("fittable", lambda: not workspace.has_escapements_alone())
    gate_server("has_covariates", lambda: model_choices()["covariates"])
    gate_server("uses_covariates", lambda: spec().covariates)
    gate_server("takes_lags", lambda: _takes_lags(spec().structure, spec().curve))
    gate_server("uses_lags", lambda: spec().lags)
    gate_server("reconstructs", reconstructs)
    gate_server("has_start", lambda: spec().process.has_free_start or spec().ar1_start != ModelSpec().ar1_start)
    gate_server("pooled", lambda: workspace.has_fit() and bool(workspace.record().spec.pool))
    gate_server("observes", observes)
    gate_server("has_broods", has_broods)
    chart_server("curves", lambda: prior_curves_chart(broods(), spec()))
    for parameter in ("ln_alpha", "beta", *_OTHER_PARAMETERS):
        prior_server(parameter, workspace, parameter, largest, lambda: _scale(workspace))

    @render.ui
    def changed() -> TagChild:
        """A prior that is folded away must not pass for the default."""
        names = [name for name in spec().parameters if name not in ("ln_alpha", "beta")]
        labels = [term_of(name).label for name in names if not is_default(name, spec().priors)]
        return hint(f"These do not have their default priors: {'; '.join(labels)}.") if labels else None

    @render.ui
    def support() -> TagChild:
        others = [
            tags.li(tags.strong(f"{structure.title}. "), why)
            for name, structure in STRUCTURES.items()
            if (why := refusals()[name]) and name != spec().structure
        ]
        why_not = folded("Why other structures are not offered", tags.ul(*others)) if others else None
        try:
            validate(table(), spec())
        except InputError as error:
            return TagList(notice(str(error), kind="danger"), why_not)
        return why_not

    @render.ui
    def code() -> TagChild:
        listings = model_code(spec(), reconstructs())
        return TagList(
            hint(ABOUT_THE_CODE),
            *(TagList(tags.h3(title, class_="h6"), tags.pre(text, tabindex="0")) for title, text in listings),
        )

    @reactive.effect
    async def _disable_unsupported() -> None:
        refused = [name for name, why in refusals().items() if why]
        await session.send_custom_message("disable-choices", {"id": session.ns("structure"), "values": refused})


def _takes_lags(structure: str, curve: str) -> bool:
    try:
        return bool(ModelSpec.of(structure=structure, curve=curve, lags=1))
    except InputError:
        return False


def _scale(workspace: Workspace) -> float | None:
    """The largest escapement as a fit takes it. Where the model estimates escapements, only a fit can say."""
    table, spec = workspace.table(), workspace.spec()
    for fit in (named.record for named in workspace.fits()):
        if fit.table == table and all(getattr(fit.spec, name) == getattr(spec, name) for name in _SELECTING):
            return fit.posterior.largest_spawners
    with suppress(InputError):
        if STRUCTURES[spec.structure].takes_counts_as_exact:
            return float(select_broods(table, spec).spawners.max())
    return None


def _covariates(
    before: tuple[Covariate, ...], chosen: tuple[str, ...], references: str, table: StockTable | None
) -> tuple[Covariate, ...]:
    """Covariates keep their order and their reference values while others come and go."""
    if set(chosen) != {c.column for c in before}:
        staying = [c for c in before if c.column in chosen]
        added = (column for column in chosen if column not in {c.column for c in staying})
        return (*staying, *(Covariate.named(column, table) for column in added))
    texts = [text.strip().lower() for text in references.split(";") if text.strip()]
    fault = InputError(f"Give a number or “mean” for each of the {len(before)} covariates; got {references!r}.")
    if len(texts) != len(before):
        raise fault
    try:
        return tuple(c.but(reference=text) for c, text in zip(before, texts, strict=True))
    except InputError:
        raise fault from None

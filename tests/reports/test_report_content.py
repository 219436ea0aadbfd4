"""What a report says, for each kind of model and for fits that cannot be trusted."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import escgoal
from data.examples import examples
from data.files.source import Source
from data.findings import without_advice
from data.goals import GoalPeriod
from data.options import CellEdit, ReadOptions
from escgoal import Covariate, Goal, Prior, Study
from escgoal.answers.contents import TITLES
from escgoal.reports.chart import Axis, Chart, Rule
from escgoal.reports.documents.figures import borrowed_figure, curve_figure, escapement_figure
from escgoal.reports.documents.methods_text import model_text, prior_text
from escgoal.reports.documents.report import outline_of
from escgoal.reports.formats import report
from escgoal.reports.outline import Figure, Paragraph
from escgoal.reports.print_figure import draw
from escgoal.reports.record import asking_for
from tests.reports.studies import CANDIDATE, by_hand, recommended, reviewed, subject, ticking, unconverged, with_draws
from tests.stocks import with_known


@pytest.fixture(scope="module")
def record(example_results):
    return example_results("tahltan").record


def text_of(study, section):
    blocks = next(part.blocks for part in outline_of(subject(study)).sections if part.title == section)
    return "\n".join(block.text for block in blocks if isinstance(block, Paragraph))


def table_of(outline, title):
    return next(table for table in outline.tables if table.title == title)


def described(record, known=None, **spec):
    """The model's text, which reads only the spec and the data as fitted, so that no other fit is needed."""
    posterior = with_known(record.posterior, known or {})
    parts = model_text(replace(record, spec=record.spec.but(**spec), posterior=posterior))
    return "\n".join(getattr(part, "text", part) for part in parts)


@pytest.mark.parametrize(
    ("spec", "present", "absent"),
    [
        ({}, ["− βS_{y} + ω", "φω_{y−1}", "free, with an N(0, 10)", "treated as known"], ["stationary", "γ"]),
        ({"ar1_start": "stationary"}, ["σ²/(1 − φ²)"], ["free"]),
        ({"curve": "beverton-holt", "errors": "independent"}, ["ln(1 + βS_{y})", "ω_{y} ~ N(0, σ)"], ["Ricker", "φ"]),
        ({"errors": "random-walk"}, ["= ln α_{y} −", "N(ln α_{y−1}, σ_{w})"], ["φ"]),
        ({"structure": "measurement-error"}, ["true spawners", "ln(1 + CV²)"], ["treated as known"]),
    ],
)
def test_methods_follow_the_spec(record, spec, present, absent):
    text = described(record, **spec)
    assert [phrase for phrase in present if phrase not in text] == []
    assert [phrase for phrase in absent if phrase in text] == []


def test_methods_name_each_covariate_and_prior(record):
    covariates = (Covariate.named("cov_fry"), Covariate.named("cov_sst"))
    text = described(record, {"covariate_reference": [0, 9.5]}, covariates=covariates)
    assert "+ γ_{1}x_{1,y} + γ_{2}x_{2,y}" in text
    assert "is fry, which α and the reference points hold at 0. Covariate 2 is sst" in text
    assert "its mean of 9.5" in text
    priors = {
        "S_max": "lognormal(30000, 0.5)",
        "sigma": "gamma_precision(0.1, 0.2)",
        "gamma_fry": "normal(0, 1, -2, 2)",
    }
    spec = escgoal.ModelSpec(covariates=covariates[:1], priors={k: Prior.parse(v) for k, v in priors.items()})
    assert prior_text(spec) == (
        "The priors were: for ln α, normal with mean 1.5 and SD 2; for capacity 1/β, lognormal with median 30,000 and "
        "log SD 0.5; for σ, gamma with shape 0.1 and rate 0.2 on its inverse square; for φ, uniform from −0.98 to "
        "0.98; for γ fry per SD of its covariate, normal with mean 0 and SD 1, "
        "restricted to values above −2 and below 2"
    )


def test_methods_describe_the_state_space_model_as_fitted(example_results):
    record = example_results("chilkat").record
    text = text_of(Study.of_fit(record, basis="mean"), "Methods")
    for phrase in ("from 4 to 6", "weir index (1976–1995, 1999–2007)", "Dirichlet(Dπ)", "σ²/[2(1 − φ²)]"):
        assert phrase in text
    assert "two stages" not in text
    assert "Dirichlet" not in described(record, {"age": [2]})
    stage = {
        "variant": ["effort", "both"],
        "variant_converged": [],
        "variant_inriver": [],
        "measured_inriver": [[], []],
    }
    by_effort = described(record, stage | {"chosen_variant": "effort"})
    assert "exp(−q_{y}E_{y})" in by_effort
    assert "tributary" not in by_effort
    tributary = described(record, stage | {"chosen_variant": "both"}, component="tributary")
    assert "K_{y} = p_{y}N_{y}" in tributary
    assert "K·H/IR" in tributary


def test_the_report_is_of_the_fit_and_not_of_the_form(record):
    study = Study.of_fit(record, spec=record.spec.but(curve="beverton-holt", seed=9))
    assert "Ricker curve" in text_of(study, "Methods")
    assert "from seed 1," in text_of(study, "Methods")


def test_corrections_are_listed(record):
    path = examples()["tahltan"].path
    sources, edits = (Source.from_path(path),), (CellEdit(file=path.name, row=26, column="recruits", text="7,100"),)
    assert "No cell was corrected" in text_of(Study.of_fit(record, sources), "Data")
    corrected = replace(record, table=escgoal.read(path, edits=edits))
    study = Study.of_fit(corrected, sources, read_options=ReadOptions(edits=edits))
    assert "Corrected row 26" in text_of(study, "How the data were read")
    assert "Some cells were corrected" in text_of(study, "Data")
    assert "corrected" not in text_of(Study.of_fit(corrected), "Data")  # Its files are not there to say.


@pytest.mark.parametrize(
    ("spoil", "warning", "cell"),
    [
        (unconverged, "has not converged", "not converged"),
        (lambda record: with_draws(record, beta=lambda beta: beta / 20), "not bounded by the data", "not bounded"),
        (lambda record: with_draws(record, ln_alpha=lambda x: x - 4), "no sustainable yield", "no yield"),
    ],
)
def test_a_fit_that_cannot_be_trusted_leads_with_its_warning_and_states_no_s_msy(record, spoil, warning, cell):
    study = reviewed(spoil(record))
    outline = outline_of(subject(study))
    first = outline.sections[0].blocks[0]
    assert (first.kind, warning in first.text) == ("warning", True)
    assert table_of(outline, "Reference points and parameters").rows[0][:2] == ["S_msy", cell]
    summary = text_of(study, "Summary")
    assert "yield is greatest" not in summary
    assert "chance" not in summary
    for figure in outline.figures[1:]:
        assert first.text in figure.chart.alerts
        for panel in figure.chart.panels:
            assert "S_msy" not in [mark.label if isinstance(mark, Rule) else mark.name for mark in panel.marks]
    assert warning in report(study, "html").decode()


def test_the_role_and_not_the_dash_decides_what_an_unconverged_fit_hides(record):
    chart = Chart("Title", "A finding.")
    panel = chart.panel(Axis("x"), Axis("y"))
    panel.rule("x", 1, "dotted guide", dash="dot")
    panel.rule("x", 2, "solid reference", dash="solid", role="reference point")
    panel.line([0, 1], [0, 1], "dotted curve", dash="dot", role="fitted curve")
    panel.points([1], [1], "marked reference", role="reference point")

    def shown(fit):
        drawn = borrowed_figure(subject(Study.of_fit(fit)), "name", chart).chart.figure()
        return [shape["name"] for shape in drawn["layout"]["shapes"]] + [t["name"] for t in drawn["data"]]

    assert shown(unconverged(record)) == ["dotted guide", "dotted curve"]
    assert shown(record) == ["dotted guide", "solid reference", "dotted curve", "marked reference"]


def test_an_unconverged_state_space_fit_marks_no_s_msy_or_u_msy(example_results):
    def labels(fit):
        panels = [panel for figure in outline_of(subject(Study.of_fit(fit))).figures for panel in figure.chart.panels]
        return {mark.label for panel in panels for mark in panel.marks if isinstance(mark, Rule)} & {"S_msy", "U_msy"}

    record = example_results("chilkat").record
    assert (labels(record), labels(unconverged(record))) == ({"S_msy", "U_msy"}, set())


def test_a_goal_with_no_year_of_adoption_is_said_to_be_applied_throughout(record):
    for dated in (True, False):
        history = (GoalPeriod(year=1987, lower=20_000, dated=dated),)
        caption = escapement_figure(subject(reviewed(record, goal_history=history))).caption
        assert ("applied from the first year" in caption) is not dated


def test_bars_are_dark_under_that_years_lower_bound(record):
    history = (GoalPeriod(year=1987, lower=20_000, upper=40_000), GoalPeriod(year=2000, lower=12_000))
    traces = escapement_figure(subject(reviewed(record, goal_history=history))).chart.figure()["data"]
    years, counts = record.table.year_array, record.table.spawners
    bounds = np.select([years >= 2000, years >= 1987], [12_000, 20_000], 0)
    assert next(t["x"] for t in traces if t["name"].startswith("Under")) == years[counts < bounds].tolist()
    lines = {(*t["x"], t["y"][0]) for t in traces if t["name"] == "Goal in force"}
    assert lines == {(1986.5, 1999.5, 20_000), (1986.5, 1999.5, 40_000), (1999.5, 2020.5, 12_000)}


def test_the_previous_analysis_is_dashed_and_hollow(record):
    study = reviewed(record, sections={"documents": {"previous_through": 2003}})
    traces = {t["name"]: t for t in curve_figure(subject(study), as_yield=False).chart.figure()["data"]}
    assert [traces[name]["line"]["dash"] for name in ("Previous analysis", "This analysis")] == ["dash", "solid"]
    broods = [traces[name] for name in ("Broods to 2003", "Broods after 2003")]
    assert [(t["marker"]["symbol"], len(t["x"])) for t in broods] == [("circle-open", 21), ("circle", 11)]


def test_a_candidate_that_is_the_current_goal_is_not_a_proposal(record):
    assert "what-if" not in text_of(reviewed(record, candidate=Goal(lower=18_000, upper=30_000)), "Summary")


def test_a_warning_is_given_once_and_recalled():
    record = escgoal.fit(escgoal.read(Path(__file__).parents[1] / "tables" / "overfished.csv"))
    outline = outline_of(subject(escgoal.Study.of_fit(record)))
    caution = outline.sections[0].blocks[-1].text
    assert "harvest rate of 65%" in caution
    assert caution.endswith("because large escapements were seldom tried.")  # And not with advice to the analyst.
    assert table_of(outline, "Reference points and parameters").alerts == [
        "Heavily fished, so the goal may be too low (see the Summary)."
    ]
    assert "Heavily fished, so the goal may be too low (see the Summary)." in outline.figures[1].chart.alerts


def test_the_report_says_which_points_were_checked(example_results):
    results = example_results("tahltan")
    (prompt,) = results.prompts
    for checked, lead in (([], "have not been marked as checked"), ([prompt], "the analyst has checked")):
        outline = outline_of(subject(escgoal.Study.of_fit(results.record, sections={"prompts": {"checked": checked}})))
        texts = [getattr(block, "text", "") for block in outline.appendices[1].blocks]
        assert texts[texts.index(without_advice(prompt)) - 1] == f"Unusual values that {lead}:"


def test_the_summary_warns_of_a_simulated_collapse(example_results):
    simulation = {"maturity": {5: 1}, "rule": {"harvest_floor": 25_000}}
    study = ticking(reviewed(example_results("tahltan").record, sections={"simulation": simulation}), "simulation")
    cautions = text_of(study, "Summary").partition("\nCautions\n")[2]
    assert "floor of 25,000 fish" in cautions
    assert "The chance that the stock collapses is" in cautions


def test_the_report_opens_with_the_decision_and_closes_with_it_in_full(record):
    prior = Prior.parse("lognormal(30000, 0.5)", "The lake's area")
    rationale = "The first reason. " * 100 + "The last reason."
    study = recommended(replace(record, spec=record.spec.but(priors={"S_max": prior})), rationale, title="Elk River")
    outline, summary = outline_of(subject(study)), text_of(study, "Summary")
    order = ["Summary", "Data", "Methods", "Results", "Recommendation", "References cited"]
    assert [section.title for section in outline.body] == order
    assert summary.startswith("Revise the goal from 18,000–30,000 to a biological escapement goal (BEG) of 13,000")
    low, high = (f"{float(f'{30_000 * np.exp(0.5 * z):.3g}'):,.0f}" for z in (-1.645, 1.645))
    assert f"between {low} and {high}. Its source: The lake's area." in summary
    assert "The first reason." in summary
    assert "The last reason." not in summary
    assert rationale in text_of(study, "Recommendation")
    assert "Informative priors" not in text_of(recommended(record), "Summary")  # Those of the Stikine report are flat.
    assert record.table.name not in whole_text(outline)


def whole_text(outline):
    texts = [block.text for section in outline.sections for block in section.blocks if isinstance(block, Paragraph)]
    texts += [text for own in outline.figures for text in (own.caption, *own.chart.alerts)]
    for own in outline.tables:
        texts += [own.title, own.note, *own.alerts, *(" ".join(row) for row in own.text_rows())]
    return "\n".join(texts)


WORDS = {
    "percentile": "ercentile",
    "risk": "unwarranted",
    "markov": "Markov",
    "mle": "ikelihood",
    "simulation": "replicate",
}


@pytest.mark.parametrize("method", [None, *WORDS])
def test_it_holds_the_chosen_methods_and_says_nothing_of_the_others(record, method):
    sections = {"simulation": {"maturity": {5: 1}}, "risk": {"k": 4}}
    study = asking_for(recommended(record, sections=sections), [method] if method else [], None)
    text = whole_text(outline_of(subject(study)))
    assert [name for name, word in WORDS.items() if word in text] == ([method] if method else [])


def test_a_method_is_chosen_by_changing_its_settings_or_by_resting_the_goal_on_it(record):
    assert subject(recommended(record, sections={"risk": {"k": 3}})).methods == []
    assert subject(recommended(record, sections={"risk": {"k": 4}})).methods == ["risk"]
    study = escgoal.recommend(
        asking_for(reviewed(record), []), "SEG", "keep", rationale="As it was.", method="percentile"
    )
    assert subject(study).methods == ["percentile"]


def test_every_method_is_reported_in_full_and_nothing_tells_the_reader_what_to_do():
    record = escgoal.fit(escgoal.read(Path(__file__).parents[1] / "tables" / "overfished.csv"))
    other = escgoal.example("copper")[0]
    split = {"goal": {"lower": 1000}, "components": {"Elk": record.table.model_dump(), "Owl": other.model_dump()}}
    study = asking_for(recommended(record, sections={"split": split}), list(TITLES), True)
    outline = outline_of(subject(study))
    figures = {"markov", "likelihood-profiles", "percentiles", "risks", "autocorrelation", "components", "performance"}
    assert figures <= {figure.name for figure in outline.figures}
    tables = {"Markov yield table", "Likelihood-ratio tests", "The goal by component", "Ranges by method"}
    assert tables <= {table.title for table in outline.tables}
    text = whole_text(outline)
    assert "productivity follows a random walk, and there is none" in text
    verbs = (
        "Check|Try|Widen|Consider|Choose|Give|Use|Leave|Look|Compare|Run|Add|Read|Press|Enter|Lower a|Do not|State a"
    )
    assert re.findall(rf"[.:;] (?:{verbs}|try) .*|.*\byour?\b.*", text) == []


def test_both_bases_stand_side_by_side(record):
    outline = outline_of(subject(asking_for(recommended(record, candidate=CANDIDATE), None, True)))
    sigma, phi = record.posterior.flat("sigma"), record.posterior.flat("phi")
    shift = (sigma**2 / (2 * (1 - phi**2))).reshape(record.posterior.draws["ln_alpha"].shape)
    rows = table_of(outline, "Reference points on both bases").rows
    for column, fit in enumerate((record, with_draws(record, ln_alpha=lambda x: np.minimum(x + shift, 50))), 1):
        s_msy, share_of_msy = by_hand(fit)
        assert rows[0][column].startswith(f"{float(f'{np.median(s_msy):.3g}'):,.0f} (")
        assert rows[-1][column] == f"{np.mean(share_of_msy(25_000) >= 0.9):.0%}"


def test_predicted_recruits_are_the_curve_at_each_broods_spawners(record):
    ln_alpha, beta, broods = record.posterior.flat("ln_alpha"), record.posterior.flat("beta"), record.posterior.broods
    figure = next(own for own in outline_of(subject(reviewed(record))).figures if own.name == "recruits-by-year")
    observed, predicted = figure.chart.panels[0].marks
    assert np.array_equal(observed.y, broods.recruits)
    assert predicted.y == pytest.approx([np.median(s * np.exp(ln_alpha - beta * s)) for s in broods.spawners], rel=1e-4)


def test_a_covariates_effect_is_given_in_fish(example_results):
    record = example_results("chilkat-2010").record
    ln_alpha, beta, gamma = map(record.posterior.flat, ("ln_alpha", "beta", "gamma_fry"))
    spawners, fry = np.median(record.posterior.broods.spawners), np.nanmax(record.table.values("cov_fry"))
    wild = spawners * np.exp(ln_alpha - beta * spawners)
    lowest, _, highest = table_of(outline_of(subject(Study.of_fit(record))), "Effect of each covariate, in fish").rows
    assert lowest[2:5] == pytest.approx([0, np.median(wild), 0])
    stocked = wild * np.exp(gamma * fry)
    assert highest[2:5] == pytest.approx([fry, np.median(stocked), np.median(stocked - wild)])


def test_print_keeps_negative_yields_stacks_bars_and_lets_no_years_overlap(record, monkeypatch):
    sheets = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda sheet, *_, **__: sheets.append(sheet))
    chart = Chart("", "")
    panel = chart.panel(Axis("Year", "year"), Axis("Yield"))
    panel.bars([1, 2], [2e6, 1e6], "First")
    panel.bars([1], [5e5], "Second")
    panel.points([2], [-1e6], "Loss")
    draw(Figure("", chart, ""))
    draw(curve_figure(subject(reviewed(record)), as_yield=False))
    (bars,), (curve,) = (sheet.axes for sheet in sheets)
    assert bars.get_ylim()[0] < -1e6
    assert (bars.patches[-1].get_y(), bars.patches[-1].get_height()) == (2e6, 5e5)
    assert "2 million" in [label.get_text() for label in bars.get_yticklabels()]
    boxes = [text.get_window_extent() for text in curve.texts]
    assert len(boxes) > 20
    assert sheets[1].legends[0].get_window_extent().width < sheets[1].bbox.width
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)

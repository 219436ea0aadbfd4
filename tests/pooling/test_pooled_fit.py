"""A pooled fit recovers made-up stocks, and each stock's part of it is an ordinary fit."""

import json

import numpy as np
import pytest
from pytest import approx

import escgoal
from data.files.source import Source
from data.reader import read_stock
from escgoal import InputError, ModelSpec, Prior, Results, Study, YearSelection
from escgoal.comparisons.scores import comparable
from escgoal.reports.topics.pooling import pooling_sentence, pooling_table
from escgoal.reviews.together import Together, with_own_fit
from tests.browser.test_decisions import word_text
from tests.stocks import as_csv, brood, region_csv, sister_stocks

STOCKS, TRUTH = sister_stocks()


@pytest.fixture(scope="module")
def studies():
    sources = {name: Source.from_text(f"{name}.csv", as_csv(table)) for name, table in STOCKS.items()}
    tables = {name: read_stock([source]) for name, source in sources.items()}
    return {
        name: Study.of_fit(escgoal.fit(tables[name]), (sources[name],), title=name).with_fit(record)
        for name, record in escgoal.pool(tables).items()
    }


def test_it_recovers_the_stocks_and_narrows_the_short_record(studies):
    for j, study in enumerate(studies.values()):
        record = study.fit().record
        assert record.diagnostics.converged
        for name in ("ln_alpha", "beta", "sigma_own", "sigma_shared"):
            draws = record.posterior.flat(name)
            assert abs(draws.mean() - np.broadcast_to(TRUTH[name], len(STOCKS))[j]) < 3.5 * draws.std()
    alone, pooled = (fit.record.posterior.flat("ln_alpha") for fit in studies["Short"].fits)
    # By itself, even with σ known, the stock could do no better than the standard error of a regression's intercept.
    spawners = STOCKS["Short"].spawners
    error = np.hypot(TRUTH["sigma_own"], TRUTH["sigma_shared"]) * np.sqrt((spawners**2).mean() / 10 / spawners.var())
    assert pooled.std() < min(error, alone.std())


def test_a_stock_s_sigma_holds_its_own_and_the_shared_noise(studies):
    draws = Results(studies["Alder"].fit().record).draws
    assert draws["sigma"] ** 2 == approx(draws["sigma_own"] ** 2 + draws["sigma_shared"] ** 2)
    assert draws["ln_alpha_mean"] == approx(draws["ln_alpha"] + draws["sigma"] ** 2 / 2)


def test_a_pooled_study_reopens_and_its_report_says_how_it_was_pooled(studies, tmp_path):
    escgoal.save_study(studies["Alder"], tmp_path / "alder.escgoal")
    study = escgoal.open_study(tmp_path / "alder.escgoal")
    assert study.results().summary == studies["Alder"].results().summary
    assert study.choices.spec.pool is None
    page = escgoal.report(study, "html").decode()
    assert "pooled with 4 other stocks" in page
    assert f"one of {len(STOCKS)} that were fitted together" in page
    assert "numpyro.sample(&#34;pool_mean&#34;" in page.replace("&quot;", "&#34;").replace('"', "&#34;")


def test_what_needs_one_stock_refitted_is_refused_with_the_reason(studies):
    study, record = studies["Alder"], studies["Alder"].fit().record
    assert "not a fair one" in comparable(study.fits)[1][study.fit().name]
    for attempt in (
        lambda: escgoal.fit(record.table, record.spec),
        lambda: escgoal.sensitivity(Results(record)),
        lambda: escgoal.previous_as_of(study, 2000),
    ):
        with pytest.raises(InputError, match="pooled fit"):
            attempt()


def test_new_data_are_fitted_with_the_stock_s_own_model_and_the_update_says_so(studies, tmp_path):
    (tmp_path / "new.csv").write_text("brood_year,spawners,recruits\n2010,20000,41000\n")
    done = escgoal.update(studies["Alder"], tmp_path / "new.csv")
    assert done.study.fit().record.spec == ModelSpec()
    assert "The last fit was pooled" in done.notes[-1]
    assert not done.changes.is_by_cause
    assert done.changes.steps[0].s_msy[0] == approx(studies["Alder"].results().production.s_msy)


def test_a_review_sets_pooled_beside_separate_and_sees_when_the_pool_is_out_of_date(studies):
    together = Together(studies, "median")
    row = pooling_table(together.pairs()).rows[0]
    alone, pooled = (Results(fit.record).summary["S_msy"]["median"] for fit in studies["Alder"].fits)
    assert (row[0], row[3], row[6]) == ("Alder", approx(pooled), approx(alone))
    assert pooling_sentence(together.pairs()).startswith(f"{len(STOCKS)} stocks were fitted together")
    assert together.pooling_warnings() == []

    shorter = studies["Birch"].choosing(spec=ModelSpec(years=YearSelection(first=1990)))
    changed = Together(studies | {"Birch": shorter}, "median")
    assert "Birch" not in changed.pairs()
    assert "have changed since they were pooled" in changed.pooling_warnings()[0]

    apart = Together(studies | {"Alder": with_own_fit(studies["Alder"])}, "median")
    assert apart.pooling_warnings() == ["These were pooled, but no longer use that fit: Alder."]
    assert pooling_sentence(apart.pairs()) == "4 of the review's stocks use a pooled fit."


def test_a_memo_s_table_and_a_stock_s_page_both_show_the_recommended_fit(studies):
    alone, pooled = (fit.name for fit in studies["Alder"].fits)
    goal = escgoal.Goal(lower=12_000, upper=22_000)
    made = escgoal.recommend(studies["Alder"].choosing(active=alone), "BEG", "establish", goal, rationale="Why.")
    later, s_msy = made.choosing(active=pooled), np.median(made.results().draws["S_msy"])
    (row,) = escgoal.reviews.summarize("Bay", [later]).stocks
    assert (row.outcome.s_msy.median, row.departures) == (pytest.approx(s_msy), ("the fit",))
    assert row.today.s_msy.median == pytest.approx(np.median(later.results().draws["S_msy"]))
    assert f"about {float(f'{s_msy:.3g}'):,.0f} spawners" in word_text(escgoal.review_report("Bay", [later], "memo"))


@pytest.mark.parametrize(
    ("stocks", "cause"),
    [
        (dict(list(STOCKS.items())[:2]), "from 3 to 300 stocks; got 2"),
        (STOCKS | {"Tiny": brood([5, 6], [9, 8])}, "Tiny cannot be pooled"),
        (
            STOCKS
            | {
                "Alder": (
                    STOCKS["Alder"],
                    ModelSpec(curve="beverton-holt", priors={"beta": Prior.parse("uniform(0, 1)")}),
                )
            },
            "Alder has a prior on capacity for another curve",
        ),
    ],
)
def test_stocks_that_cannot_be_pooled_are_named(stocks, cause):
    with pytest.raises(InputError, match=cause):
        escgoal.pool(stocks)


def test_the_commands_pool_a_file_with_capacities_and_weigh_one_fishery(run_escgoal, tmp_path):
    (tmp_path / "stocks.csv").write_text(region_csv(STOCKS))
    (tmp_path / "lakes.csv").write_text("stock,capacity,log_sd\nshort,12345,0.01\nAlder,,\n")
    done = run_escgoal("pool", "stocks.csv", "--capacity", "lakes.csv", "--save", ".", "--json")
    assert done.returncode == 0, done.stderr
    stocks = json.loads(done.stdout)["stocks"]
    assert list(stocks) == list(STOCKS)
    assert stocks["Short"]["S_max"]["median"] == approx(12345, rel=0.01)

    done = run_escgoal("trade-off", *sorted(tmp_path.glob("*.escgoal")), "--harvest-percent", 0, "--json")
    made = json.loads(done.stdout)
    assert made["stocks"]["Alder"]["escapement"] == approx(stocks["Alder"]["S_eq"]["median"], rel=0.01)
    assert made["total_yield"]["median"][0] == 0
    assert "would write over" in run_escgoal("pool", "stocks.csv", "--save", ".").stderr

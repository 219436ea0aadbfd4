"""How version-5.escgoal was made. Never run this again."""

from pathlib import Path

import escgoal
from data.files.source import Source
from data.reader import read_stock
from escgoal import ConcernRule, HarvestRule, ModelSpec, Sampler, Scenario
from escgoal.methods.habitat import HabitatSettings
from escgoal.methods.performance import PerformanceSettings
from escgoal.reviews.fishery import FisherySettings
from tests.stocks import as_csv, sister_stocks

if __name__ == "__main__":
    sources = {name: Source.from_text(f"{name}.csv", as_csv(table)) for name, table in sister_stocks()[0].items()}
    tables, sampler = {name: read_stock([source]) for name, source in sources.items()}, Sampler(draws=500)
    line = HarvestRule(line=((10_000, 0), (60_000, 0.6)), name="Sliding")
    sections = {
        "simulation": Scenario(rules=(line,), depressed_share=0.5, concern=ConcernRule(misses=3, span=4)),
        "performance": PerformanceSettings(misses=3, span=4, benchmarks="s_max", relative=True),
        "habitat": HabitatSettings(watershed_km2=3173, life_history="ocean"),
        "fishery": FisherySettings(harvest_percent=55, benchmark="S_msy_80", in_memo=True),
    }
    study = escgoal.Study.of_fit(
        escgoal.fit(tables["Alder"], ModelSpec(lags=3, sampler=sampler)),
        (sources["Alder"],),
        sections={name: settings.model_dump(mode="json") for name, settings in sections.items()},
    )
    study = study.with_fit(escgoal.fit(tables["Alder"], ModelSpec(curve="hockey-stick", sampler=sampler)))
    study = study.with_fit(escgoal.pool(tables, sampler=sampler)["Alder"])
    escgoal.save_study(study, Path(__file__).with_name("version-5.escgoal"))
    print({fit.name: study.results(fit.name).summary["S_msy"]["median"] for fit in study.fits})

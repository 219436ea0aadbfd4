"""How version-4.escgoal and the review of the same release were made. Never run this again.

version-3-standard-errors.escgoal is a study of `WITH_ERRORS` with no fit, saved by version 0.2.
"""

from pathlib import Path

import escgoal
from data.files.source import Source
from data.options import ReadOptions
from data.reader import read_stock
from escgoal.region import ReviewSettings, review
from escgoal.reviews.region import Region
from escgoal.reviews.screening import review_as_study

WITH_ERRORS = "year,escapement,SE,harvest rate\n2001,1000,100,0.5\n2002,2000,100,0.2\n"

if __name__ == "__main__":
    here = Path(__file__).parent
    tables = here.parent / "data" / "tables"
    rows = [line.split(",") for line in (tables / "copper_components.csv").read_text().splitlines()]
    for row in rows[1:6]:  # The first five years are left with the delta's index alone.
        row[1] = ""
    sources = (Source.from_text("copper.csv", "\n".join(map(",".join, rows))),)
    options = ReadOptions(
        formulas={"spawners": "[UCR] + 2 * [CRD index]"},
        calibration=escgoal.Calibration(index="CRD index", form="linear", excluded=(1970,)),
        years=escgoal.YearSelection(last=2007),
    )
    spec = escgoal.ModelSpec(years=options.years, sampler=escgoal.Sampler(chains=2, draws=500))
    record = escgoal.fit(read_stock(sources, options), spec)
    study = escgoal.Study.of_fit(record, sources, read_options=options)
    escgoal.save_study(
        study.choosing(sections={"series": {"by_method": {"markov": "counts"}}}), here / "version-4.escgoal"
    )
    print(record.table.spawners[:6], escgoal.Results(record).to_dict()["summary"]["S_msy"])
    region = Region.read((Source.from_path(tables / "side_cv.csv"),), ReadOptions(formulas={"spawners": "2 * [Esc]"}))
    escgoal.save_study(
        review_as_study(review(region, ReviewSettings())), here.parent / "region" / "review-version-3.escgoal"
    )

"""Fits that version 0.1 made from files which it misread."""

from dataclasses import replace

from data.identity import same_table
from escgoal.stocks.study import Study, table_of


def with_misread_fits_marked(study: Study) -> Study:
    """Such a fit holds the table as it was misread, so only reading the study's files again can show the fault."""
    early = [fit for fit in study.fits if fit.record.provenance.versions.get("escgoal", "").startswith("0.1.")]
    if not (early and study.sources):
        return study
    table = table_of(study)
    # One fit that agrees shows that the reading has not changed. The others were made before an edit.
    if table and any(same_table(fit.record.table, table) for fit in early):
        return study
    fits = (replace(fit, record=replace(fit.record, files_differ=True)) if fit in early else fit for fit in study.fits)
    return replace(study, fits=tuple(fits))

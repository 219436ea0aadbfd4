"""Studies saved by version 0.1, whose results were wrong. Never write the fixtures again."""

from pathlib import Path

import pytest

import escgoal
from escgoal import InputError
from escgoal.stocks.files.archive import pack, unpack

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("name", "cause"),
    [("pooled-ages", "files no longer give the table"), ("partial-broods", "incomplete broods of 2017–2018 as whole")],
)
def test_a_fit_to_misread_data_opens_under_a_warning(name, cause):
    opened = escgoal.open_study(HERE / f"version-2-{name}.escgoal")
    for study in (opened, unpack(pack(opened))):
        results = study.results()
        assert results.briefs[results.alerts[0]] == "fit out of date"
        assert cause in results.alerts[0]
        assert not any("are left out" in warning for warning in results.warnings)
    with pytest.raises(InputError, match=cause):
        escgoal.sensitivity(results, checks=["priors"])


def test_fits_that_were_right_are_not_called_out_of_date():
    assert [fit.record.outdated for fit in escgoal.open_study(HERE / "version-1.escgoal").fits] == [None] * 3

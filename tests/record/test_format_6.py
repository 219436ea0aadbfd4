"""A study of format 6 prints the documents that it saved. The expected text is read straight from the file."""

import gzip
import json
import zipfile
from pathlib import Path

import pytest

import escgoal
from escgoal.reports.record import documents_of
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.recommendation import fates
from tests.browser.test_decisions import word_text

FILE = Path(__file__).parents[1] / "studies" / "version-6.escgoal"
STUDY = escgoal.open_study(FILE)


def test_it_opens_whole_and_stays_so():
    choices = STUDY.choices
    assert not STUDY.unreadable
    assert (choices.unit, choices.policy, choices.basis) == ("index", "canada", "mean")
    assert fates(choices.recommendations, choices.goal_history) == ["adopted", "withdrawn"]
    assert (STUDY.fit().record.spec.lags, STUDY.fit().record.spec.positive_lags) == (1, ())
    assert unpack(pack(STUDY)).choices == choices


@pytest.mark.parametrize(("version", "words"), [(1, "Adjusted for how real stocks"), (2, "It has fallen.")])
def test_each_version_prints_what_it_saved(version, words):
    with zipfile.ZipFile(FILE) as archive:
        key = json.loads(archive.read("study.json"))["choices"]["recommendations"][version - 1]["pages"]["key"]
        saved = json.dumps(json.loads(gzip.decompress(archive.read(f"pages-{key}.json.gz"))), ensure_ascii=False)
    memo = documents_of(STUDY, version).memo()
    texts = [block.text for section in memo.body for block in section.blocks if getattr(block, "text", "")]
    added = [text for text in texts if json.dumps(text, ensure_ascii=False) not in saved]
    assert added == ["This recommendation was withdrawn on December 21, 2026."] * (version == 2)
    for format in ("memo", "docx"):
        assert words in word_text(escgoal.report(STUDY, format, version=version))
    for format in ("pptx", "deck", "html", "xlsx"):
        assert len(escgoal.report(STUDY, format, version=version)) > 5000

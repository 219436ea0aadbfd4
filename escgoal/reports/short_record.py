"""How far S_msy has moved for real stocks with a short record. benchmarks/hindcast.py measures it."""

import json
from functools import cache
from pathlib import Path

from escgoal.results import Results
from models.numbers import percent

MEASURED = Path(__file__).with_suffix(".json")


@cache
def _by_length() -> dict[int, dict[str, float]]:
    return {int(length): row for length, row in json.loads(MEASURED.read_text(encoding="utf-8")).items()}


def short_record_sentence(results: Results) -> str:
    """Blank if the fit quotes no S_msy, or has more broods than the longest record that was tested."""
    if not (results.record.diagnostics.converged and results.has_s_msy):
        return ""
    return sentence_for(len(results.record.posterior.brood_years))


def sentence_for(broods: int) -> str:
    """From the nearest length that was tested, which it names."""
    if broods > max(_by_length()):
        return ""
    length = min(_by_length(), key=lambda tested: abs(tested - broods))
    row = _by_length()[length]
    return (
        f"This fit has {broods} broods; for {row['stocks']} real stocks fitted to their first {length} with the "
        f"default model, later broods moved S_msy by a median of {percent(row['median_move'])}, and took it outside "
        f"its 90% interval in {percent(1 - row['coverage'])} of them."
    )

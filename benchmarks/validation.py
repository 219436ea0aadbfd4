"""Rewrites the tables of docs/validation.md. Run `python -m benchmarks.validation`.

The examples are fitted anew. The other tables come from what the other benchmarks last stored.
"""

import json
import re
from pathlib import Path

from benchmarks import against_jags, calibration, cautions, pooled, validation_published

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"


def with_table(page: str, name: str, table: str) -> str:
    """The page with this table between its pair of marks."""
    start, end = f"<!-- generated: {name} -->", "<!-- end -->"
    page, count = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n\n{table}\n\n{end}", page, flags=re.DOTALL)
    if count != 1:
        raise SystemExit(f"{PAGE.name} must have {start} ... {end} once; it has it {count} times.")
    return page


def main() -> None:
    agreement = against_jags.agreement_table(json.loads(against_jags.STORE.read_text(encoding="utf-8")))
    tables = {"jags": agreement, **calibration.tables(), **cautions.tables(), **pooled.tables()}
    tables |= validation_published.tables()
    page = PAGE.read_text(encoding="utf-8")
    for name, table in tables.items():
        page = with_table(page, name, table)
    PAGE.write_text(page, encoding="utf-8")
    print(f"Rewrote {len(tables)} tables in {PAGE}")


if __name__ == "__main__":
    main()

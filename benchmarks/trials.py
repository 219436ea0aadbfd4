"""Many simulated fits whose results are stored as they come, so that an interrupted run can go on."""

import argparse
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.calibration_tables import Columns


@dataclass(frozen=True)
class Trials:
    store: Path
    trial: Callable[[str, int], dict[str, int]]
    """One stock's results, which depend only on its study's key and its number."""
    sizes: dict[str, int]

    def load(self) -> dict[str, Columns]:
        return json.loads(self.store.read_text()) if self.store.exists() else {}

    def save(self, stored: dict[str, Columns]) -> None:
        lines = (f'"{key}":{json.dumps(columns, separators=(",", ":"))}' for key, columns in stored.items())
        unfinished = self.store.with_suffix(".partial")
        unfinished.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        unfinished.replace(self.store)

    def run(self, keys: list[str], stored: dict[str, Columns]) -> None:
        """The studies advance together, so that an interrupted run says something of each."""
        made = {key: len(next(iter(stored.get(key, {}).values()), ())) for key in keys}
        left = sorted((number, key) for key in keys for number in range(made[key], self.sizes[key]))
        for done, (number, key) in enumerate(left, 1):
            for name, value in self.trial(key, number).items():
                stored.setdefault(key, {}).setdefault(name, []).append(value)
            self.save(stored)
            if done % 25 == 0:
                print(f"{done:,} of {len(left):,} fits", file=sys.stderr, flush=True)

    def main(self, description: str | None, tables: Callable[[], dict[str, str]]) -> None:
        parser, names = argparse.ArgumentParser(description=description), ", ".join(self.sizes)
        parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"any of {names}; all by default")
        parser.add_argument("--fresh", action="store_true", help="discard the stored results of these studies")
        options = parser.parse_args()
        if unknown := set(options.studies) - set(self.sizes):
            parser.error(f"the studies are {names}; got {', '.join(sorted(unknown))}")
        keys = list(dict.fromkeys(options.studies or self.sizes))
        self.run(keys, {key: columns for key, columns in self.load().items() if not (options.fresh and key in keys)})
        for name, table in tables().items():
            print(f"{name}\n\n{table}\n")

"""What a person waits for outside a warm fit: python -m benchmarks.starting [--skip-refits]

Commands take turns with `import jax`, so that their ratio holds on a machine whose speed wanders.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

import escgoal
from data.examples import examples
from tests.browser.harness import Server, expect_profile, go, launch, settle, upload, visit

ESCGOAL = (sys.executable, "-m", "escgoal")
ROUNDS = 5
READING_SECONDS = 15
"""How long a visitor looks over a new table before pressing Fit."""


def seconds(*command: object) -> float:
    began = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - began


def commands() -> None:
    timed = {
        "import jax": (sys.executable, "-c", "import jax"),
        "escgoal fit of Tahltan": (*ESCGOAL, "fit", examples()["tahltan"].path),
        "escgoal --version": (*ESCGOAL, "--version"),
        "escgoal --help": (*ESCGOAL, "--help"),
    }
    # The first round fills the disk cache.
    rounds = np.array([[seconds(*command) for command in timed.values()] for _ in range(ROUNDS + 1)])[1:]
    for name, times, ratios in zip(timed, rounds.T, (rounds / rounds[:, :1]).T, strict=True):
        print(f"{name}: {np.median(times):.2f} s, {np.median(ratios):.2f} × import jax", flush=True)


def first_fits(folder: Path) -> None:
    """With an empty disk cache, so each model is compiled while the visitor reads."""
    with sync_playwright() as playwright, Server(folder, "--cache-dir", str(folder / "cache")) as server:
        server.wait_until(lambda health: health["warm"] == health["workers"])
        browser = launch(playwright)
        for key, errors in (("tahltan", "random-walk"), ("chilkat", "ar1")):
            page = visit(browser.new_page(), server.url)
            upload(page, f"{key}.csv", examples()[key].path.read_bytes())
            expect(page.locator("#data-broods-table")).to_be_visible()
            go(page, "model")
            page.locator(f"#model-errors input[value={errors}]").check()
            settle(page)
            time.sleep(READING_SECONDS)
            began = time.perf_counter()
            page.locator("#status-fit").click()
            expect_profile(page)
            print(f"Fit to profile, {key} with {errors} errors: {time.perf_counter() - began:.1f} s", flush=True)


def refits(folder: Path) -> None:
    record = escgoal.fit(*escgoal.example("klukshu")[:2])
    escgoal.save_study(escgoal.Study.of_fit(record), study := folder / "klukshu.escgoal")
    print(f"Klukshu's sensitivity refits: {seconds(*ESCGOAL, 'sensitivity', study):.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip-refits", action="store_true", help="they take minutes")
    skip_refits = parser.parse_args().skip_refits
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    commands()
    with tempfile.TemporaryDirectory() as folder:
        first_fits(Path(folder))
        if not skip_refits:
            refits(Path(folder))


if __name__ == "__main__":
    main()

"""Runs a model of benchmarks/jags through the `jags` command line."""

import resource
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from data.values import Floats

MODELS = Path(__file__).with_name("jags")
CHAINS, ADAPT, BURN_IN, KEPT = 3, 1000, 4000, 10_000

Values = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Timed:
    draws: dict[str, Floats]
    """[chain, draw]"""
    wall: float
    cpu: float


def run_jags(model: str, data: Values, starts: Sequence[Values], monitors: Sequence[str]) -> Timed:
    """One process runs every chain. Its time covers compiling, sampling and writing the draws, but no diagnostics."""
    # The glm module, which R2jags loads, is left out: it makes the random walk mix worse.
    script = [
        f'model in "{MODELS / model}.bug"',
        'data in "data.R"',
        f"compile, nchains({CHAINS})",
        *(f'parameters in "start{chain}.R", chain({chain})' for chain in range(1, CHAINS + 1)),
        "initialize",
        f"adapt {ADAPT}",
        f"update {BURN_IN}",
        *(f"monitor {name}" for name in monitors),
        f"update {KEPT}",
        "coda *",
        "exit",
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "script").write_text("\n".join(script) + "\n")
        (folder / "data.R").write_text(r_dump(data))
        for chain, start in enumerate(starts, 1):
            generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
            (folder / f"start{chain}.R").write_text(r_dump(start) + generator)
        wall, cpu = time.perf_counter(), _children_cpu()
        done = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True)
        wall, cpu = time.perf_counter() - wall, _children_cpu() - cpu
        if done.returncode or not (folder / "CODAindex.txt").exists():
            raise SystemExit(f"JAGS failed on {model}.bug:\n{done.stdout}{done.stderr}")
        return Timed(_read_coda(folder), wall, cpu)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def r_dump(values: Values) -> str:
    """R's dump format, in which arrays run down their columns."""
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        text = f"c({', '.join(f'{x:.17g}' for x in array.ravel(order='F'))})"
        if array.ndim > 1:
            text = f"structure({text}, .Dim = c{array.shape})"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def _read_coda(folder: Path) -> dict[str, Floats]:
    chains = np.array([np.loadtxt(folder / f"CODAchain{chain}.txt", usecols=1) for chain in range(1, CHAINS + 1)])
    index = map(str.split, (folder / "CODAindex.txt").read_text().splitlines())
    return {name: chains[:, int(first) - 1 : int(last)] for name, first, last in index}

"""Compiled programs on disk. Loading one takes a fraction of a second, and needs neither tracing nor NumPyro."""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import jax
from filelock import FileLock
from jax.experimental.serialize_executable import deserialize_and_load, serialize
from jax.stages import Compiled
from jaxlib.xla_client import get_topology_for_devices

import models

log = logging.getLogger("escgoal.cache")

MOST_PROGRAMS = 400
"""Each is under 1 MB. Those used longest ago go first, which clears out what earlier versions left."""
WAIT_SECONDS = 120.0
"""How long to wait for another process that is compiling the same program."""


@dataclass(frozen=True)
class ProgramStore:
    folder: Path

    def program(
        self,
        name: str,
        arguments: tuple,
        device: jax.Device,
        build: Callable[[], Compiled],
        announce: Callable[[], None],
    ) -> Compiled:
        """The stored program of this name, or else the one that `build` gives. A fault of the disk costs only time."""
        if any(models.IMPORTED_AT < path.stat().st_ctime <= time.time() for path in _sources()):
            announce()
            return build()  # An upgrade came while this process ran, so its code is not the code on disk.
        digest = hashlib.sha256(f"{_edition(device)} {name}".encode()).hexdigest()[:40]
        path = self.folder / f"{digest}.program"
        if program := self._load(path, arguments, device):
            return program
        announce()
        # Workers that are given refits of one model would otherwise all compile it.
        lock = FileLock(path.with_suffix(".lock"), WAIT_SECONDS)
        with suppress(OSError, NotImplementedError):  # A timeout is an OSError too.
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        try:
            if not (program := self._load(path, arguments, device)):
                self._save(path, program := build())
            return program
        finally:
            lock.release(force=True)

    def _load(self, path: Path, arguments: tuple, device: jax.Device) -> Compiled | None:
        try:
            payload, results = pickle.loads(zlib.decompress(path.read_bytes()))  # zlib checks its checksum.
            program = deserialize_and_load(
                payload, jax.tree.structure((arguments, {})), results, device.client, [device]
            )
        except (FileNotFoundError, NotADirectoryError):
            return None
        except Exception as error:
            log.warning("An entry of the compilation cache is unusable (%s), and is made again.", type(error).__name__)
            with suppress(OSError):
                path.unlink()
            return None
        with suppress(OSError):
            path.touch()
        return program

    def _save(self, path: Path, program: Compiled) -> None:
        try:
            payload, _, results = serialize(program)
            with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
                (whole := Path(scratch, path.name)).write_bytes(zlib.compress(pickle.dumps((payload, results)), 1))
                os.replace(whole, path)
        except Exception as error:
            log.warning("The compilation cache cannot be written (%s), so models compile anew.", type(error).__name__)
            return
        with suppress(OSError):
            for old in sorted(self.folder.glob("*.program"), key=os.path.getmtime)[:-MOST_PROGRAMS]:
                old.unlink()
                old.with_suffix(".lock").unlink(missing_ok=True)


def _sources() -> list[Path]:
    """All the code that can go into a program: the models, the sampler, and the curves, errors and priors."""
    root = Path(models.__file__).parent
    return sorted(path for folder in ("bayes", "spec", "structures") for path in (root / folder).rglob("*.py"))


@cache
def _edition(device: jax.Device) -> str:
    """All that a program depends on besides its model's name and shapes. Running a stale one would give wrong draws."""
    source = hashlib.sha256()
    for path in _sources():
        source.update(path.read_bytes())
    libraries = [version(name) for name in ("jax", "jaxlib", "numpyro", "numpy")]
    # The topology holds the processor's instruction set.
    machine = device.client.platform_version, device.device_kind, get_topology_for_devices([device]).fingerprint()
    return repr((source.hexdigest(), libraries, sys.version_info[:2], machine, os.environ.get("XLA_FLAGS")))

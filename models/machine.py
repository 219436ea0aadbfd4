"""The cores and memory that this process may use. In a container, `os.cpu_count()` gives the whole machine's."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_ROOT = Path("/")
_UNLIMITED = 2**60
"""Version 1 of Linux's control groups writes no limit as a number near 2**63."""


def usable_cores(root: Path = _ROOT) -> int:
    """The cores that the process may run on, or its CPU quota rounded up if that is less. `root` holds /proc."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu", root):
        match _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period] if quota > 0 and period > 0:
                cores = min(cores, math.ceil(quota / period))
    return cores


def memory_limit(root: Path = _ROOT) -> int | None:
    """Bytes: the least of the container's limits and the machine's memory. None where neither can be read."""
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [limit for group in _groups("memory", root) for name in names for limit in _numbers(group / name)]
    return min((limit for limit in (*limits, _physical_memory()) if 0 < limit < _UNLIMITED), default=None)


def _physical_memory() -> int:
    try:
        return max(os.sysconf("SC_PHYS_PAGES"), 0) * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows has no `sysconf`.
        return 0


def _groups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of the process's control group and of those above it, since a limit on any of them binds."""
    own: dict[str, PurePosixPath] = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        match line.split(":", 2):
            case [_, controllers, path] if not controllers or controller in controllers.split(","):
                own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(root / "proc/self/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        match mount.split()[3:5], system.split():
            case [top, folder], [kind, *_, options] if kind in own:
                if kind == "cgroup2" or controller in options.split(","):
                    # A container often has only its own group mounted, while /proc gives the host's name for it.
                    inside = own[kind].is_relative_to(top) and ".." not in own[kind].parts
                    group = own[kind].relative_to(top) if inside else PurePosixPath()
                    yield from (root / folder.lstrip("/") / level for level in (group, *group.parents))


def _numbers(*files: Path) -> list[int]:
    """Empty if the files are missing, or say `max`."""
    try:
        return [int(word) for file in files for word in _text(file).split()]
    except ValueError:
        return []


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""

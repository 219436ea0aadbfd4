"""Limits, from files laid out as the kernel's manuals for control groups describe them."""

import os

import pytest

from models import machine
from models.machine import memory_limit, usable_cores

GB = 2**30
V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"


def v1(top):
    return "\n".join(
        f"33 32 0:30 {top} /sys/fs/cgroup/{name} rw - cgroup cgroup rw,{name}"
        for name in ("cpuset", "cpu,cpuacct", "memory")
    )


def v1_limits(group, quota, memory):
    return {
        f"cpu,cpuacct/{group}cpu.cfs_quota_us": quota,
        f"cpu,cpuacct/{group}cpu.cfs_period_us": 100000,
        f"memory/{group}memory.limit_in_bytes": memory,
    }


def v1_groups(path):
    return f"5:cpuset:/\n4:memory:{path}\n3:cpu,cpuacct:{path}\n0::/"


@pytest.fixture(autouse=True)
def _large_machine(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(machine, "_physical_memory", lambda: 64 * GB)


CASES = {
    "v2 container": ("0::/", V2, {"cpu.max": "150000 100000", "memory.max": GB}, 2, GB),
    "v2 without limits": ("0::/", V2, {"cpu.max": "max 100000", "memory.max": "max"}, 16, 64 * GB),
    "v2 limits above": (
        "0::/pod/app",
        V2,
        {"pod/cpu.max": "20000 100000", "pod/app/cpu.max": "400000 100000", "pod/memory.high": 2 * GB},
        1,
        2 * GB,
    ),
    "v2 limits beyond the machine": ("0::/", V2, {"cpu.max": "3200000 100000", "memory.max": 99 * GB}, 16, 64 * GB),
    "v2 outside the namespace": ("0::/../other", V2, {"../other/memory.max": 1, "memory.max": GB}, 16, GB),
    "v1 container": (v1_groups("/docker/ab"), v1("/docker/ab"), v1_limits("", 300000, GB), 3, GB),
    "v1 service": (v1_groups("/shiny"), v1("/"), v1_limits("shiny/", 100000, 3 * GB), 1, 3 * GB),
    "v1 without limits": (v1_groups("/"), v1("/"), v1_limits("", -1, 9223372036854771712), 16, 64 * GB),
    "nonsense": ("what\n0::/", f"what - \n{V2}", {"cpu.max": "5 0", "memory.max": "lots"}, 16, 64 * GB),
}


@pytest.mark.parametrize(("groups", "mounts", "files", "cores", "memory"), CASES.values(), ids=CASES)
def test_limits(tmp_path, groups, mounts, files, cores, memory):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (usable_cores(tmp_path), memory_limit(tmp_path)) == (cores, memory)


def test_a_system_with_none_of_this(tmp_path, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    for name in ("sched_getaffinity", "sysconf"):
        monkeypatch.delattr(os, name, raising=False)
    assert (usable_cores(tmp_path), memory_limit(tmp_path)) == (6, None)

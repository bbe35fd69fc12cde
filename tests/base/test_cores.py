"""The default number of workers, on made-up folders of control groups."""

import os
from functools import partial

import pytest

from drt_engine import solve
from drt_engine._base.cores import available_cores
from drt_engine._solver import options

HOST_CORES = 64
V2 = "30 25 0:26 {top} /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "31 25 0:27 {top} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
    "32 25 0:28 {top} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
)


@pytest.fixture(autouse=True)
def _large_host(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(HOST_CORES), raising=False)


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


def version_2(root, quotas, group="/", top="/"):
    files = {"proc/self/cgroup": f"0::{group}\n", "proc/self/mountinfo": V2.format(top=top)}
    return write(root, files | {f"sys/fs/cgroup/{at}/cpu.max": f"{n} 100000\n" for at, n in quotas.items()})


def version_1(root, quotas, group="/", top="/"):
    files = {
        "proc/self/cgroup": f"4:cpu,cpuacct:{group}\n3:cpuset:/other\n0::/\n",
        "proc/self/mountinfo": V1.format(top=top),
    }
    for at, quota in quotas.items():
        files[f"sys/fs/cgroup/cpu,cpuacct/{at}/cpu.cfs_quota_us"] = f"{-1 if quota == 'max' else quota}\n"
        files[f"sys/fs/cgroup/cpu,cpuacct/{at}/cpu.cfs_period_us"] = "100000\n"
    return write(root, files)


@pytest.mark.parametrize("system", [version_1, version_2])
@pytest.mark.parametrize(
    ("quotas", "group", "top", "cores"),
    [
        pytest.param({".": 100_000}, "/", "/", 1, id="one core"),
        pytest.param({".": 5_000}, "/", "/", 1, id="part of a core"),
        pytest.param({".": 250_000}, "/", "/", 3, id="a fraction is rounded up"),
        pytest.param({".": "max"}, "/", "/", HOST_CORES, id="no limit"),
        pytest.param({".": 10_000_000}, "/", "/", HOST_CORES, id="more than the host has"),
        pytest.param({"a": 800_000, "a/b": 200_000}, "/a/b", "/", 2, id="nested"),
        pytest.param({"a": 300_000, "a/b": "max", "a/b/c": 800_000}, "/a/b/c", "/", 3, id="a parent's limit"),
        pytest.param({"a": "max", "other": 100_000}, "/a", "/", HOST_CORES, id="another group's limit"),
        pytest.param({".": 400_000, "b": 200_000}, "/docker/a/b", "/docker/a", 2, id="a mounted subtree"),
        pytest.param({".": 100_000}, "/b", "/a", HOST_CORES, id="outside the mount"),
        pytest.param({".": 100_000}, "/../b", "/", HOST_CORES, id="outside the namespace"),
        pytest.param({"a:b": 200_000}, "/a:b", "/", 2, id="a colon in the name"),
        pytest.param({".": 400_000, "a": "soon"}, "/a", "/", 4, id="not a number"),
    ],
)
def test_the_tightest_quota_counts(tmp_path, system, quotas, group, top, cores):
    assert available_cores(system(tmp_path, quotas, group, top)) == cores


def test_an_unreadable_quota_leaves_the_parents(tmp_path):
    (tmp_path / "sys/fs/cgroup/a/cpu.max").mkdir(parents=True)  # unreadable even for root
    assert available_cores(version_2(tmp_path, {".": 400_000}, "/a")) == 4


def test_without_control_groups_every_core_counts(tmp_path, monkeypatch):
    assert available_cores(tmp_path) == HOST_CORES
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    assert available_cores(tmp_path) == 6
    monkeypatch.setattr(os, "cpu_count", lambda: None)
    assert available_cores(tmp_path) == 1


def test_affinity_counts_when_it_is_tighter(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3, 7})
    assert available_cores(version_2(tmp_path, {".": 400_000})) == 2


def test_solve_takes_as_many_workers_as_the_quota(tmp_path, monkeypatch, village):
    monkeypatch.setattr(
        options, "available_cores", partial(available_cores, version_2(tmp_path, {".": 300_000}))
    )
    assert solve(village, iterations=10).statistics.workers == 3

"""`solve_many` on each kind of executor."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import drt_engine
from drt_engine import InfeasibleError, InputError, Plan, solve, solve_many
from drt_engine._model.travel import Matrices
from drt_engine._study import batch

OPTIONS = {"iterations": 300, "seed": 3, "workers": 2}


@pytest.fixture
def mixed(village, root, tmp_path, monkeypatch):
    """Good and bad instances of every form. The path is relative to a folder that workers are not in."""
    shutil.copy(root / "instances" / "feeder" / "paper-4.json", tmp_path / "here.json")
    monkeypatch.chdir(tmp_path)
    idle = village | {"rules": {"use_all_vehicles": True}, "vehicles": [{"id": "v", "seats": 4, "count": 9}]}
    return [drt_engine.generate(30), "absent.json", "here.json", idle, village, {"format": "?"}, village]


def assert_as_if_solved_one_by_one(results, sources):
    kinds = [Plan, InputError, Plan, InfeasibleError, Plan, InputError, Plan]
    assert [type(result) for result in results] == kinds
    assert "absent.json" in results[1].faults[0]
    assert results[3].proven
    assert results[0].instance is sources[0]
    for source, result in zip(sources, results, strict=True):
        if isinstance(result, Plan):
            assert result == solve(source, **OPTIONS)
            assert (result.statistics.seed, result.statistics.workers) == (3, 2)


def test_failures_keep_their_place_on_local_cores(mixed):
    assert_as_if_solved_one_by_one(solve_many(iter(mixed), **OPTIONS), mixed)
    assert solve_many([]) == []


def test_a_thread_pool_gives_the_same_plans_and_stays_open(mixed):
    with ThreadPoolExecutor(3) as pool:
        assert_as_if_solved_one_by_one(solve_many(mixed, pool, **OPTIONS), mixed)
        assert pool.submit(int).result() == 0


def test_many_threads_can_be_the_first_to_load_the_kernels():
    code = (
        "import drt_engine, concurrent.futures as f;"
        "plans = drt_engine.solve_many([drt_engine.example()] * 8, f.ThreadPoolExecutor(8), iterations=9);"
        "assert plans == [drt_engine.solve(drt_engine.example(), iterations=9, workers=1)] * 8, plans"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_process_pool_gives_the_same_plans(mixed, root):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os.chdir, (root,)) as pool:
        assert_as_if_solved_one_by_one(solve_many(mixed, pool, **OPTIONS), mixed)


def test_a_dead_process_loses_none_of_the_finished_plans(village):
    """Python's pool is broken for good once a process dies, so the later instances fail too."""

    class SecondTaskDies(ProcessPoolExecutor):
        submitted = 0

        def submit(self, task, *args):
            self.submitted += 1
            return super().submit(os._exit, 1) if self.submitted == 2 else super().submit(task, *args)

    with SecondTaskDies(1, multiprocessing.get_context("spawn")) as pool:
        first, *rest = solve_many([village] * 3, pool, **OPTIONS)
        rest += solve_many([village], pool)
    assert first == solve(village, **OPTIONS)
    assert [isinstance(result, BrokenExecutor) for result in rest] == [True] * 3


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    import dask

    loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            scheduler_kwargs={"dashboard": False},
            **loopback,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_dask_cluster_gives_the_same_plans(client, mixed):
    assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
    assert all(address.startswith("tcp://127.0.0.1:") for address in client.nthreads())
    assert_as_if_solved_one_by_one(solve_many(mixed, client.get_executor(), **OPTIONS), mixed)


def test_compare_on_a_dask_cluster_equals_the_local_table(client, village):
    sweep = {"vehicles": [1, 2], "sync": ["hard", "none"], "seeds": 2, "iterations": 200}
    remote = drt_engine.compare(village, executor=client.get_executor(), **sweep)
    assert remote.drop(columns="seconds").equals(drt_engine.compare(village, **sweep).drop(columns="seconds"))
    with pytest.raises(InputError, match=r"give client\.get_executor\(\)"):
        solve_many([village], client)


SWEEP = {"vehicles": [1, 2], "sync": ["hard", "none"], "seeds": 3, "iterations": 50}


def matrices_sent(instance, executor, monkeypatch):
    """How often `compare` pickles the matrices for its 12 runs, which must give the local table."""
    reduce, sent = Matrices.__reduce__, []
    monkeypatch.setattr(Matrices, "__reduce__", lambda self: sent.append(self) or reduce(self))
    remote = drt_engine.compare(instance, executor=executor, **SWEEP).drop(columns="seconds")
    assert remote.equals(drt_engine.compare(instance, **SWEEP).drop(columns="seconds"))
    return len(sent)


def test_compare_sends_the_instance_to_dask_once(client, village, monkeypatch):
    assert matrices_sent(village, client.get_executor(), monkeypatch) == 1


@pytest.mark.parametrize(("folder", "times"), [(".", 1), ("absent", 12)])
def test_compare_sends_the_instance_to_a_process_pool_once(village, monkeypatch, tmp_path, folder, times):
    """It goes through a temporary file. Where none can be written, each run carries its own copy."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / folder))
        assert matrices_sent(village, pool, monkeypatch) == times
    assert list(tmp_path.glob("drt_engine-*/*.pickle")) == []


def test_a_dead_dask_worker_loses_only_its_own_instance(client, village):
    from distributed import KilledWorker

    executor = client.get_executor()
    submit, futures = executor.submit, []

    def second_task_dies(task, instance):
        # One at a time: with no failures allowed, Dask would blame all that the worker had been given.
        futures.append(submit(os._exit, 1) if len(futures) == 1 else submit(task, instance))
        futures[-1].exception()
        return futures[-1]

    executor.submit = second_task_dies
    first, lost, last = solve_many([village] * 3, executor, **OPTIONS)
    assert isinstance(lost, KilledWorker)
    assert first == last == solve(village, **OPTIONS)


@pytest.mark.parametrize(("options", "threads"), [({}, 8), ({"workers": 3}, 2), ({"workers": 20}, 1)])
def test_instances_and_their_workers_share_the_cores(village, monkeypatch, options, threads):
    sizes = []

    def pool(size, **naming):
        sizes.append(size)
        return ThreadPoolExecutor(size, **naming)

    monkeypatch.setattr(batch, "available_cores", lambda: 8)
    monkeypatch.setattr(batch, "ThreadPoolExecutor", pool)
    [plan] = solve_many([village], iterations=10, **options)
    assert (sizes, plan.statistics.workers) == ([threads], options.get("workers", 1))


def test_ctrl_c_ends_the_running_searches(village):
    """Without that, these searches would run for years."""

    def sources():
        yield from [village] * 5
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_many(sources(), iterations=10**14)
    assert [thread for thread in threading.enumerate() if thread.name.startswith("drt_engine")] == []


def test_what_would_fail_every_instance_is_raised_at_once(village):
    with pytest.raises(InputError) as raised:
        solve_many([village], "dask", time_limit=-1, workers=0)
    assert [fault.split(":")[0] for fault in raised.value.faults] == ["executor", "time_limit", "workers"]
    for single in ("town.json", village, drt_engine.example()):
        with pytest.raises(InputError, match="give a list"):
            solve_many(single)

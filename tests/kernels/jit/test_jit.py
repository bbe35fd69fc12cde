"""The decorator, the views and the cache that all kernels rest on."""

import copy
import os
import subprocess
import sys

import numba
import pytest

from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, cache, kernel, watch_compilation


class Cell(Struct):
    flag: bool
    small: Int32
    share: float


class Sheet(Struct):
    cells: Array[Cell]
    grid: Matrix[Int32]
    total: int


@kernel
def doubled(value: int) -> int:
    return 2 * value


@kernel
def fill(sheet: Sheet, index: int) -> float:
    cell = sheet.cells[index]
    cell.flag, cell.small = True, sheet.grid[1, 2]
    sheet.cells[0] = cell
    cell.small = -1
    sheet.total = doubled(sheet.cells[0].small) + doubled(2**40) + doubled(len(sheet.cells))
    return sheet.cells[0].share


@pytest.fixture(autouse=True)
def uncached(monkeypatch):
    """This file is not among the sources that the cache is keyed on."""
    monkeypatch.setattr("drt_engine._kernels.jit.decorator.cache_folder", lambda: None)


@pytest.fixture
def sheet():
    return Sheet(cells=Array.of(Cell, 3, share=[0.0, 0.5, 1.0]), grid=Matrix(Int32, [[1, 2, 3], [4, 5, 6]]))


@pytest.mark.parametrize("run", [fill, fill.function], ids=["compiled", "in Python"])
def test_views_read_and_write_alike(sheet, run):
    assert run(sheet, 1) == 0.5
    assert sheet.cells.array.tolist() == [(True, 6, 0.5), (True, -1, 0.5), (False, 0, 1.0)]
    assert sheet.total == 12 + 2**41 + 6


def label_in(module, **fields):
    return type("Label", (Struct,), {"__module__": module, "__annotations__": fields})


@pytest.mark.parametrize("module", ["colony.labels", "exact.labels"])
def test_structs_of_one_name_keep_their_own_fields(module):
    first, second = label_in("exact.labels", cost=int, load=int), label_in(module, load=int, cost=int)

    @kernel
    def costs(one: first, other: second, ones: Array[first], others: Array[second]) -> tuple:
        return one.cost, other.cost, ones[0].cost, others[0].cost

    tables = Array.of(first, 1, cost=3), Array.of(second, 1, cost=4)
    assert costs(first(cost=1), second(cost=2), *tables) == (1, 2, 3, 4)
    code = costs.entry.inspect_llvm(costs.entry.signatures[0])
    assert '!"exact.labels.Label.cost"' in code  # the names that alias analysis goes by
    assert f'!"{module}.Label.cost"' in code


def test_a_kernel_compiles_once_and_counts_no_references(sheet):
    fill(sheet, 1)
    assert len(doubled.callee.overloads) == 1
    assert "NRT_incref" not in fill.entry.inspect_llvm(fill.entry.signatures[0])


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1")
@pytest.mark.parametrize("index", [-1, 3])
def test_bounds_checks_cover_the_views(sheet, index):
    with pytest.raises(IndexError):
        fill(sheet, index)


def test_no_wrong_or_dangling_address_reaches_a_kernel(sheet):
    with pytest.raises(TypeError, match="needs grid"):
        Sheet(cells=sheet.cells)
    with pytest.raises(TypeError, match="must be"):
        sheet.cells = Array(Int32, 3)
    with pytest.raises(TypeError):
        fill(Cell(), 0)
    with pytest.raises(TypeError, match="cannot be pickled"):
        copy.deepcopy(sheet)


def test_only_a_real_compilation_is_announced():
    fresh, events = kernel(doubled.function), []
    for _ in range(2):
        with watch_compilation(events.append):
            fresh.load()
    assert events == [True, False]


def test_fingerprint_follows_every_kernel_source(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "_KERNELS", tmp_path)
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "callee.py").write_text("A = 1")
    before = cache.fingerprint()
    (tmp_path / "inner" / "callee.py").write_text("A = 2")
    assert cache.fingerprint() != before


def test_cache_passes_over_folders_that_cannot_be_written(monkeypatch, tmp_path):
    """A file in a folder's place stops even root."""
    blocked = tmp_path / "file"
    blocked.touch()
    monkeypatch.setattr(cache, "candidates", lambda: [blocked, tmp_path])
    assert cache.cache_folder.__wrapped__().parent == tmp_path
    monkeypatch.setattr(cache, "candidates", lambda: [blocked])
    assert cache.cache_folder.__wrapped__() is None


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX permissions")
def test_a_temporary_folder_that_others_can_write_is_not_trusted(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    cache.private_temporary_folder().chmod(0o777)
    assert cache.private_temporary_folder() is None


def test_a_second_process_loads_the_cache_and_survives_its_damage(tmp_path):
    program = (
        "from drt_engine._kernels.core.rng import below, new_rng;"
        "print(below(new_rng(0, 0), 1), sum(below.entry.stats.cache_hits.values()))"
    )

    def run():
        environment = os.environ | {"DRT_ENGINE_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", program], env=environment, text=True).split()

    assert [run(), run()] == [["0", "0"], ["0", "1"]]
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert [run(), run()] == [["0", "0"], ["0", "1"]]

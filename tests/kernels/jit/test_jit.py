"""The decorator and the views that all kernels rest on."""

import copy

import numba
import pytest

from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, Switch, kernel, watch_compilation
from drt_engine._kernels.jit.decorator import back_end

tuned_only = pytest.mark.skipif(back_end().__name__.endswith("plain"), reason="needs the tuned back end")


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


def test_a_kernel_counts_no_references():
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


@pytest.mark.parametrize(
    ("version", "setting"),
    [("0.68.1", "plain"), ("0.680.0", ""), ("1.0.0rc1", "")],
)
def test_the_plain_back_end_serves_an_untested_numba_or_on_demand(monkeypatch, version, setting):
    monkeypatch.setattr(numba, "__version__", version)
    monkeypatch.setenv("DRT_ENGINE_BACK_END", setting)
    assert back_end.__wrapped__().__name__.endswith("plain")


@tuned_only
def test_the_tuned_back_end_serves_a_tested_numba(monkeypatch):
    monkeypatch.setattr(numba, "__version__", "0.68.1")
    monkeypatch.delenv("DRT_ENGINE_BACK_END", raising=False)
    assert back_end.__wrapped__() is back_end()


def test_an_unknown_back_end_is_refused(monkeypatch):
    monkeypatch.setenv("DRT_ENGINE_BACK_END", "fast")
    with pytest.raises(ValueError, match="DRT_ENGINE_BACK_END is 'fast'; set it to 'plain' or 'tuned'"):
        back_end.__wrapped__()


DOUBLING = Switch("doubling")


class Setting(Struct):
    doubling: bool


@kernel
def factor() -> int:
    return 2 if DOUBLING else 1


@kernel
def scaled(setting: Setting, value: int) -> int:
    return factor() * value


def test_a_switch_follows_the_first_argument_into_the_kernels_called():
    assert [scaled(Setting(doubling=on), 7) for on in (False, True, False)] == [7, 14, 7]

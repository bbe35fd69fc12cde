"""The compile cache, on both back ends."""

import runpy
import subprocess
import sys

import numba
import pytest

from drt_engine._kernels.jit import cache, decorator, kernel, watch_compilation

SOURCE = """
def tripled(value: int) -> int:
    return 3 * value
"""

PROGRAM = """
import ctypes, os, pathlib, sys
from drt_engine._kernels.jit import cache, kernel, watch_compilation
from sample import tripled

cache._KERNELS = pathlib.Path(__file__).resolve().parent
if "--read-only" in sys.argv:
    if os.geteuid() == 0:  # root heeds permissions once it has given up its capabilities
        assert ctypes.CDLL(None).capset((ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()) == 0
    try:
        os.mkdir(os.path.join(os.environ["DRT_ENGINE_CACHE_DIR"], "probe"))
        sys.exit("the cache can be written to")
    except PermissionError:
        pass
events = []
with watch_compilation(events.append):
    assert kernel(tripled)(14) == 42
print("compiled" if events else "loaded")
"""

DAMAGES = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[:-1],
    "lengthened": lambda data: data + b"\0",
    "one bit": lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
}


@pytest.fixture(params=sorted({"plain", decorator.back_end().__name__.rpartition(".")[2]}))
def folder(request, monkeypatch, tmp_path):
    """An empty cache for one back end, in this process and in those that it starts."""
    (tmp_path / "sample.py").write_text(SOURCE)
    monkeypatch.setenv("DRT_ENGINE_BACK_END", request.param)
    monkeypatch.setenv("DRT_ENGINE_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "second choice"))
    monkeypatch.setattr(decorator, "back_end", decorator.back_end.__wrapped__)
    monkeypatch.setattr(cache, "folders", cache.folders.__wrapped__)
    monkeypatch.setattr(cache, "_KERNELS", tmp_path)
    return tmp_path / "cache"


def in_new_process(folder, *flags):
    (folder.parent / "program.py").write_text(PROGRAM)
    command = [sys.executable, folder.parent / "program.py", *flags]
    return subprocess.check_output(command, text=True, umask=0o022).strip()


def in_this_process(folder, expected=42):
    events = []
    with watch_compilation(events.append):
        assert (
            kernel(runpy.run_path(str(folder.parent / "sample.py"), run_name=__name__)["tripled"])(14)
            == expected
        )
    return "compiled" if events else "loaded"


def zero_the_machine_code(folder):
    """The file keeps its length and still unpickles."""
    (file,) = folder.glob("*/*")
    data = file.read_bytes()
    start = data.index(b"\x7fELF") + 64
    file.write_bytes(data[:start] + bytes(512) + data[start + 512 :])


@pytest.mark.skipif(sys.platform != "linux", reason="Linux's capabilities and object files")
def test_a_cache_that_can_only_be_read_is_used(folder):
    assert in_new_process(folder) == "compiled"
    for path in [folder, *folder.rglob("*")]:
        assert path.stat().st_mode & 0o004, "other users must be able to read it"
        path.chmod(path.stat().st_mode & ~0o222)
    assert in_new_process(folder, "--read-only") == "loaded"

    # Damage that cannot be mended in place costs one compilation, not one in each process.
    (file,) = folder.glob("*/*")
    file.chmod(0o644)
    zero_the_machine_code(folder)
    assert [in_new_process(folder, "--read-only") for _ in range(2)] == ["compiled", "loaded"]


@pytest.mark.skipif(sys.platform != "linux", reason="Linux's object files")
def test_a_zeroed_block_costs_one_compilation(folder):
    assert in_new_process(folder) == "compiled"
    zero_the_machine_code(folder)
    assert [in_new_process(folder) for _ in range(2)] == ["compiled", "loaded"]


@pytest.mark.parametrize("damage", DAMAGES)
def test_other_damage_costs_one_compilation(folder, damage):
    in_this_process(folder)
    (file,) = folder.glob("*/*")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert [in_this_process(folder) for _ in range(2)] == ["compiled", "loaded"]


def test_a_file_that_cannot_be_replaced_stops_nothing_and_leaves_nothing(folder):
    in_this_process(folder)
    (file,) = folder.glob("*/*")
    file.unlink()
    file.mkdir()
    assert in_this_process(folder) == "compiled"
    assert list(folder.glob("*/*")) == [file]


def test_a_changed_kernel_is_compiled_again(folder):
    in_this_process(folder)
    (folder.parent / "sample.py").write_text(SOURCE.replace("3", "10"))
    assert in_this_process(folder, expected=140) == "compiled"


def test_a_kernel_that_the_fingerprint_does_not_cover_is_not_cached(folder, monkeypatch):
    monkeypatch.setattr(cache, "_KERNELS", folder.parent / "elsewhere")
    assert [in_this_process(folder) for _ in range(2)] == ["compiled", "compiled"]


def test_closures_of_one_source_keep_their_own_values(folder, monkeypatch, root):
    monkeypatch.setattr(cache, "_KERNELS", root / "tests" / "kernels")

    def times(factor):
        @kernel
        def multiplied(value: int) -> int:
            return factor * value

        return multiplied

    assert [times(2)(5), times(3)(5)] == [10, 15]


def test_other_libraries_keep_their_numba_cache(folder, monkeypatch):
    in_this_process(folder)  # Numba reads the environment again when it compiles
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    in_this_process(folder)
    assert numba.config.CACHE_DIR == "theirs"


def test_the_first_folder_that_can_be_written_is_chosen(monkeypatch, tmp_path):
    """A file in a folder's place stops even root."""
    blocked = tmp_path / "file"
    blocked.touch()
    monkeypatch.setattr(cache, "candidates", lambda: [blocked, tmp_path, tmp_path / "later"])
    writable, read_only = cache.folders.__wrapped__()
    assert [path.parent for path in (writable, *read_only)] == [tmp_path, blocked]
    monkeypatch.setattr(cache, "candidates", lambda: [blocked])
    assert cache.folders.__wrapped__()[0] is None


def test_fingerprint_follows_every_kernel_source(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "_KERNELS", tmp_path)
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "callee.py").write_text("A = 1")
    before = cache.fingerprint()
    (tmp_path / "inner" / "callee.py").write_text("A = 2")
    assert cache.fingerprint() != before


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX permissions")
def test_a_temporary_folder_that_others_can_write_is_not_trusted(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    cache.private_temporary_folder().chmod(0o777)
    assert cache.private_temporary_folder() is None

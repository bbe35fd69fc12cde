"""JSON as people save it, travel files that cannot be trusted, and atomic writing."""

import io
import json
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from drt_engine import InputError, read_instance
from drt_engine._base import json_files
from drt_engine._base.files import open_atomically, write_atomically
from drt_engine._base.json_files import read_json

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes or /dev")


@pytest.fixture
def text(samples):
    return (samples / "instance-1.json").read_text(encoding="utf-8")


@pytest.fixture
def arrays(text):
    travel = read_instance(json.loads(text)).to_frames()["travel"]
    return travel | {"ids": np.array(travel["ids"])}


@pytest.fixture
def home(tmp_path):
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


@pytest.fixture
def read_with(text, home):
    """Reads the sample from `home`, with the given ``travel.file``."""

    def read(name):
        (home / "town.json").write_text(json.dumps(json.loads(text) | {"travel": {"file": name}}))
        return read_instance(home / "town.json")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(text, encoding, tmp_path):
    (tmp_path / "x.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_instance(tmp_path / "x.json") == read_instance(json.loads(text))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "the file is empty"),
        (
            '{\n"name": "São"}'.encode("cp1252"),
            "line 2: byte 0xE3 is not valid UTF-8; save the file as UTF-8",
        ),
        (b'{"a": 1,}', "remove the spare comma"),
        (b'{"a": 1 // one\n}', "remove the comment"),
        (b"{'a': 1}", "use straight double quotes"),
        (b"```json\n{}\n```", "remove the Markdown fence"),
        (b"{} {}", "follows the end"),
        (b'{"a": {"b": 1, "b": 2}}', 'a: the key "b" is given more than once'),
        (b'{"a": 1, "a": "\\u003a"}', 'the key "a" is given more than once'),
        (b'{"a": 1, "\\u0061": 1}', 'the key "a" is given more than once'),
        (b"[" * 1_000_000, "nested too deeply"),
        (b"[" + b"9" * 5000 + b"]", "thousands of digits"),
        (b"PK\x03\x04", "an archive or a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_json(content, message, tmp_path):
    (tmp_path / "x.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_json(tmp_path / "x.json")


def test_large_whole_numbers_stay_exact(tmp_path):
    (tmp_path / "x.json").write_text(f"[{10**30 + 1}]")
    assert read_json(tmp_path / "x.json") == [10**30 + 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_cut_anywhere_says_so(text, encoding, tmp_path):
    content = text.strip().encode(encoding)
    for length in range(5, len(content), 13):
        (tmp_path / "x.json").write_bytes(content[:length])
        with pytest.raises(InputError, match="cut short"):
            read_instance(tmp_path / "x.json")


def test_missing_and_oversized_files(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_json(tmp_path / "x.json")
    with pytest.raises(InputError, match=r"folder|cannot be read"):
        read_json(tmp_path)
    monkeypatch.setattr(json_files, "MAX_JSON_BYTES", 3)
    (tmp_path / "x.json").write_text("[10]")
    with pytest.raises(InputError, match="larger than the limit"):
        read_json(tmp_path / "x.json")


@pytest.mark.parametrize("dtype", [">i8", "float32", "int16"])
def test_a_travel_file_equals_inline_matrices(text, arrays, home, read_with, dtype):
    np.savez_compressed(home / "x.npz", **arrays | {"seconds": np.asfortranarray(arrays["seconds"], dtype)})
    assert read_with("x.npz") == read_instance(json.loads(text))


def test_a_dicts_travel_file_lies_in_the_current_folder(text, arrays, home, monkeypatch):
    np.savez(home / "x.npz", **arrays)
    monkeypatch.chdir(home)
    assert read_instance(json.loads(text) | {"travel": {"file": "x.npz"}}).matrices()[0][0, 1] == 154


@posix
def test_a_travel_file_stays_inside_the_folder(arrays, home, read_with):
    np.savez(home.parent / "x.npz", **arrays)
    (home / "link.npz").symlink_to(home.parent / "x.npz")
    (home / "up").symlink_to(home.parent)
    for name in (
        "../x.npz",
        "../absent.npz",
        str(home.parent / "x.npz"),
        "link.npz",
        "up/x.npz",
        "C:\\x",
        "\0",
    ):
        with pytest.raises(InputError, match="outside the instance's folder"):
            read_with(name)
    os.mkfifo(home / "pipe.npz")
    (home / "loop.npz").symlink_to(home / "loop.npz")
    for name in ("absent.npz", "pipe.npz", "loop.npz", "", "x" * 5000):
        with pytest.raises(InputError, match="no such file"):
            read_with(name)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the travel file was unpickled",)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ids": np.array([Trap()] * 6)}, "pickled objects, which are never loaded"),
        ({"ids": np.arange(6)}, "not a flat list of text"),
        ({"ids": np.full(6, 0x7FFFFFFF, "<u4").view("<U1")}, "damaged"),
        ({"ids": np.array(["x"] * 12_001)}, "past the limit"),
        ({"seconds": np.zeros((6, 6), bool)}, "does not hold plain numbers"),
        ({"metres": np.full((6, 6), 2**63, np.uint64)}, "too large"),
        ({"metres": None}, 'no array "metres"'),
    ],
)
def test_bad_arrays(arrays, home, read_with, change, message):
    np.savez(
        home / "x.npz", **{name: array for name, array in (arrays | change).items() if array is not None}
    )
    with pytest.raises(InputError, match=f'town.json, travel, file "x.npz".*{message}'):
        read_with("x.npz")


def test_a_header_is_judged_before_its_array_is_allocated(arrays, home, read_with):
    np.savez(home / "x.npz", ids=arrays["ids"], metres=arrays["metres"])
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<i8", "fortran_order": False, "shape": (10**7,) * 2}
    )
    with zipfile.ZipFile(home / "x.npz", "a") as archive:
        archive.writestr("seconds.npy", header.getvalue())
    with pytest.raises(InputError, match=r"the 6 ids need \(6, 6\)"):
        read_with("x.npz")


def test_a_damaged_travel_file_is_refused_or_unharmed(text, arrays, home, read_with):
    np.savez_compressed(home / "x.npz", **arrays)
    content, expected = (home / "x.npz").read_bytes(), read_instance(json.loads(text))
    for k in range(0, len(content), 11):
        for damaged in (content[:k], content[:k] + b"\xff" + content[k + 1 :]):
            (home / "x.npz").write_bytes(damaged)
            try:
                instance = read_with("x.npz")
            except InputError:
                continue
            assert instance == expected


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupted():
        with open_atomically(tmp_path / "x") as file:
            file.write(b"new")
            raise KeyboardInterrupt

    write_atomically(tmp_path / "x", "old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("x", "old")]


@posix
def test_writing_keeps_links_and_modes(tmp_path):
    (tmp_path / "plain").write_text("")
    write_atomically(tmp_path / "x", b"old")
    assert (tmp_path / "x").stat().st_mode == (tmp_path / "plain").stat().st_mode
    (tmp_path / "x").chmod(0o600)
    (tmp_path / "link").symlink_to("x")
    write_atomically(tmp_path / "link", "né")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "x").read_bytes() == "né".encode()
    assert (tmp_path / "x").stat().st_mode & 0o777 == 0o600


@posix
def test_standard_output_is_appended_to_not_replaced(tmp_path):
    code = "from drt_engine._base.files import *; print('b'); write_atomically('/dev/stdout', 'c')"
    (tmp_path / "log").write_text("a\n")
    with (tmp_path / "log").open("a") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "a\nb\nc"


def test_unwritable_paths(tmp_path):
    with pytest.raises(InputError, match="its folder does not exist"):
        write_atomically(tmp_path / "absent" / "x", "")
    with pytest.raises(InputError, match="name a file"):
        write_atomically(tmp_path, "")

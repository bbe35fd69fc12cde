"""The package as a user gets it."""

import ast
import json
import os
import site
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

import drt_engine


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_public_name_loads_and_is_documented():
    assert sorted(name for names in drt_engine._HOMES.values() for name in names) == drt_engine.__all__
    assert [name for name in drt_engine.__all__ if not getattr(drt_engine, name).__doc__] == []
    assert set(drt_engine.__all__) <= set(dir(drt_engine))
    assert not hasattr(drt_engine, "slove")


def test_the_public_names_load_no_heavy_library():
    loaded = run(sys.executable, "-c", "import sys; from drt_engine import *; print(*sys.modules)").split()
    assert {"numba", "pandas", "rich", "click", "jinja2"}.isdisjoint(loaded)


def test_no_module_imports_a_private_name_of_another(root):
    """Ruff's rule for this passes over imports within one package. Private modules may be imported."""
    private = [
        f"{path.relative_to(root)}: {alias.name}"
        for path in (root / "drt_engine").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("drt_engine")
        for alias in node.names
        if alias.name.startswith("_") and not alias.name.endswith("__")
        if not any(root.joinpath(*node.module.split(".")).glob(f"{alias.name}*"))
    ]
    assert private == []


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, root)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_its_data_and_nothing_foreign(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {"drt_engine/py.typed", "drt_engine/data/example.json"} <= set(names)
    assert any(name.endswith("/LICENSE") for name in names)
    assert [name for name in names if not name.startswith("drt_engine") or "__pycache__" in name] == []


def test_a_read_only_install_solves_the_example_from_another_folder(wheel, tmp_path):
    environment, elsewhere = tmp_path / "environment", tmp_path / "elsewhere"
    elsewhere.mkdir()
    venv.create(environment, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(environment), "platbase": str(environment)})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    python = scripts / Path(sys.executable).name
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel)
    # Borrow this environment's dependencies. Its own .pth files, which lead to the checkout, are not read.
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    folders = [path for path in packages.rglob("*") if path.is_dir()]
    for folder in folders:
        folder.chmod(0o555)
    try:
        origin = run(python, "-c", "import drt_engine; print(drt_engine.__file__)", cwd=elsewhere)
        printed = run(scripts / "drt-engine", "solve", "--example", "-o", "plan.json", cwd=elsewhere)
    finally:
        for folder in folders:
            folder.chmod(0o755)

    assert Path(origin.strip()).is_relative_to(packages)
    assert "pick up" in printed
    plan = json.loads((elsewhere / "plan.json").read_text(encoding="utf-8"))
    assert plan["trips"]
    assert drt_engine.check(drt_engine.example(), plan).valid

"""The wheel's content. ``scripts/installs.py`` has the slow checks in clean environments."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def files_in(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {p.as_posix() for p in paths if not any(n.startswith((".", "__pyc")) for n in p.parts)}


def names_in(requirements):
    return {re.match(r"[\w-]+", line)[0].lower().replace("_", "-") for line in requirements}


def test_the_wheel_is_whole_and_hands_out_the_workshop(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    lessons = files_in(ROOT / "notebooks")
    packed = files_in(tmp_path / "site" / "nmrwidgets")
    assert packed == files_in(ROOT / "nmrwidgets") | {f"_workshop/{name}" for name in lessons}
    assert "py.typed" in packed
    assert len(list((tmp_path / "site").iterdir())) == 2  # the package and its metadata

    code = "import nmrwidgets.cli as c; print(ascii(c.__file__)); c.main(['workshop', 'copy'])"
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env)
    assert Path(ast.literal_eval(printed.decode().splitlines()[0])).is_relative_to(tmp_path)
    assert files_in(tmp_path / "copy") == lessons


def test_every_import_is_a_declared_dependency():
    imported = set()
    for path in (ROOT / "nmrwidgets").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    declared = names_in([*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["dask"]])
    providers = packages_distributions()
    foreign = imported - sys.stdlib_module_names - {"nmrwidgets"}
    assert {name for name in foreign if not names_in(providers[name]) & declared} == set()


def test_every_dependency_has_a_lower_bound_and_a_pin():
    assert [line for line in PROJECT["dependencies"] if ">=" not in line] == []
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    tested = (ROOT / "requirements-test.txt").read_text(encoding="utf-8").splitlines()
    assert names_in(PROJECT["dependencies"]) <= names_in(pins)
    assert {pin.split()[0] for pin in pins} <= {pin.split()[0] for pin in tested}

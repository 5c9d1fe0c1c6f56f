"""Installations in clean environments, used away from the checkout. Run by scripts/installs.py."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.actions import EXAMPLE, answer, download, open_method, press

ROOT = Path(__file__).parents[2]
# What repo2docker 2026.4 puts into every image, less Node.js and a button for offline notebooks.
BINDER_BASE = (
    "pip ipywidgets=8 jupyter-resource-usage=1 jupyter_server=2 jupyterhub-singleuser=5 "
    "jupyterlab=4 notebook=7"
)
EXAMPLES = """
import sys
from importlib.resources import files
from pathlib import Path
import nmrwidgets as nw

assert Path(nw.__file__).resolve().is_relative_to(Path(sys.prefix).resolve())
assert (files(nw) / "py.typed").is_file()
mixture, templates = nw.examples.solid_forms()
blend, references = nw.examples.weighed_blend(delay=100)
spectra, values = nw.examples.calibration_set()
named = {"tablet": mixture, "blend": blend, "proton": nw.examples.multiplets()[0]}
named |= {s.name: s for s in [*templates, *(r.spectrum for r in references)]}
for name, spectrum in named.items():
    nw.write(spectrum, f"{name}.jdx")
nw.write(nw.examples.diffusion_series(), "series.csv")
nw.write(spectra, "standards.csv")
values.to_csv("values.csv", index=False)
"""
# Each command, and something that it must print.
COMMANDS = {
    "templates tablet.jdx --template amorphous.jdx --template crystalline.jdx "
    "--save t.nmrw": EXAMPLE,
    "references blend.jdx --reference drug.jdx nuclei=13 --reference salt.jdx nuclei=13 "
    "--reference filler.jdx nuclei=6 --save r.nmrw": "mol %",
    "lineshape proton.jdx --peak 3.15 --save l.nmrw": "3.149",
    "calibrate standards.csv values.csv --save c.nmrw": "impurity",
    "predict c.nmrw standards.csv": "impurity",
    "species series.csv --save s.nmrw": "3 species",
    "replay t.nmrw r.nmrw l.nmrw c.nmrw s.nmrw": "s.nmrw",
    "report t.nmrw": "t.html",
    "convert tablet.jdx copy.csv": "",
    "batch t.nmrw tablet.jdx copy.csv --jobs 2 --output all.xlsx --plot trend.png": "",
    "workshop lessons": "1-introduction.ipynb",
}


def run(*command, **options):
    env = os.environ | {"PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=env, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The last commit. The test works in another, empty folder."""
    run("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    (tmp_path / "Messung für Lot 7").mkdir()
    monkeypatch.chdir(tmp_path / "Messung für Lot 7")
    yield tmp_path / "clone"
    shutil.rmtree(tmp_path / "env", ignore_errors=True)


def fit_the_example(page, address):
    open_method(page, address)
    press(page, "Load example")
    press(page, "Fit")
    expect(answer(page)).to_contain_text(EXAMPLE)
    assert download(page, "Save analysis")[1].startswith(b"PK")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation(source, clone, tmp_path, monkeypatch):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    programs = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python, command = (shutil.which(name, path=programs) for name in ("python", "nmrwidgets"))
    assert command is None
    wanted = f"git+{clone.as_uri()}"
    if source == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, clone)
        (wanted,) = tmp_path.glob("*.whl")
    run(python, "-m", "pip", "install", wanted)
    run(python, "-m", "pip", "check")
    clone.rename(tmp_path / "gone")

    run(python, "-c", EXAMPLES)
    for line, wanted in COMMANDS.items():
        assert wanted in run(shutil.which("nmrwidgets", path=programs), *line.split()), line
    for name in ("t.html", "all.xlsx", "trend.png", "lessons/exercises.toml"):
        assert Path(name).stat().st_size > 1000
    monkeypatch.setattr(sys, "executable", python)  # the harness starts servers with it
    with (
        harness.served() as address,
        harness.chromium() as browser,
        harness.offline_page(browser) as page,
    ):
        fit_the_example(page, address)


def test_binders_steps(clone, tmp_path, monkeypatch):
    if not shutil.which("micromamba") or sys.platform != "linux":
        pytest.skip("Binder's steps need Linux and micromamba")
    runtime = (clone / "binder/runtime.txt").read_text(encoding="utf-8").strip().replace("-", "=")
    create = ("micromamba", "create", "--yes", "--override-channels", "--channel", "conda-forge")
    run(*create, "--prefix", tmp_path / "env", runtime, *BINDER_BASE.split())
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", "-r", "binder/requirements.txt", cwd=clone)
    run(python, "-m", "pip", "check")

    launcher = tmp_path / "launch"
    launcher.write_text(f'#!/bin/sh\nexec "{clone}/binder/start" "{python}" "$@"\n', "utf-8")
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setenv("PATH", f"{python.parent}{os.pathsep}{os.environ['PATH']}")
    (clone / ".jupyter").mkdir()
    prefix = {"ServerApp": {"base_url": "/user/student/"}}  # as behind a hub
    (clone / ".jupyter/jupyter_server_config.json").write_text(json.dumps(prefix), "utf-8")
    with harness.jupyterlab(clone) as server, harness.chromium() as browser:
        address = f"{server}user/student/"
        with harness.offline_page(browser) as page:
            fit_the_example(page, f"{address}voila/render/notebooks/workbench.ipynb?token=test")
            # Inside a Jupyter server, Voilà asks for MathJax. The page has just done without it.
            page.errors[:] = [error for error in page.errors if "/libs/mathjax/" not in error]
        with harness.offline_page(browser) as page:
            page.goto(f"{address}lab/tree/notebooks/1-introduction.ipynb?token=test")
            page.locator(".jp-Notebook-ExecutionIndicator[data-status='idle']").wait_for()
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.get_by_text("Run All Cells", exact=True).click()
            expect(page.get_by_text("Not answered yet.").last).to_be_visible()
            expect(page.locator(".nmrw-main-figure path.line").last).to_be_attached()

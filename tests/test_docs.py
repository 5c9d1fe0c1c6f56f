"""Every Python block in the docs runs as it is printed, after those above it on its page."""

import re
import shutil
from pathlib import Path

import pytest
from traitlets.config import Config

import nmrwidgets as nw
from tests.io.instruments import writing

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# What a page's reader has at hand already.
GIVEN = {
    "jcamp.md": lambda: {
        "nw": nw,
        "spectrum": nw.examples.multiplets()[0],
        "series": nw.examples.blend_recovery(),
    },
    "serving.md": lambda: {"c": Config()},
}


def blocks(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Simulated files with the names that the pages use."""
    folder = tmp_path_factory.mktemp("docs")
    for name in ("sample", "strychnine"):
        writing.pdata(writing.bruker(folder / name / "10"))
    shutil.make_archive(folder / "strychnine", "zip", folder, "strychnine")
    nw.write(nw.examples.diffusion_series(points=256), folder / "diffusion.csv")
    mixture, templates = nw.examples.solid_forms()
    (folder / "batch-12").mkdir()
    for name, spectrum in {"tablet": mixture, **{item.name: item for item in templates}}.items():
        nw.write(spectrum, folder / "batch-12" / f"{name}.csv")
    return folder


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda p: p.name)
def test_the_code_runs(page, files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "work"))
    monkeypatch.setenv("NMRWIDGETS_RECOVERY_DIR", str(tmp_path / "recovery"))
    names = GIVEN.get(page.name, dict)()
    for number, block in enumerate(blocks(page), 1):
        exec(compile(block, f"{page.name}, block {number}", "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target

"""Uploads, downloads and browsing, in Voilà and in JupyterLab."""

import hashlib
import re
import urllib.error
import urllib.request
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

import nmrwidgets as nw
from tests.browser import harness
from tests.browser.actions import EXAMPLE, answer, download, open_method, press, upload

COMPONENTS = """
import ipywidgets, nmrwidgets as nw
picker = nw.widgets.FilePicker()
digest = nw.widgets.DownloadButton(lambda: picker.value[0].files[0].sha256, "digest.txt")
swap = ipywidgets.Button(description="Show the panel")
box = ipywidgets.VBox([picker, digest, swap])
swap.on_click(lambda _: setattr(box, "children", [nw.TemplatePanel()]))
box
"""


@pytest.fixture(scope="module")
def big(tmp_path_factory):
    """A zip of 200 MB, with a spectrum after the bulk."""
    folder = tmp_path_factory.mktemp("big")
    nw.write(nw.examples.solid_forms()[0], folder / "inside.csv")
    with zipfile.ZipFile(folder / "big.zip", "w") as archive:
        archive.writestr("bulk.bin", np.random.default_rng(0).bytes(200_000_000))
        archive.write(folder / "inside.csv", "inside.csv")
    yield folder / "big.zip"
    (folder / "big.zip").unlink()


def upload_and_download(page, big):
    upload(page, big)
    expect(page.get_by_text(re.compile(r"Uploading, \d+ %"))).to_be_visible()
    expect(page.locator(".nmrw-item-data")).to_contain_text("8,192 complex points", timeout=240_000)
    digest = hashlib.sha256(big.with_name("inside.csv").read_bytes()).hexdigest()
    assert download(page, "Download") == ("digest.txt", digest.encode())


def test_200_mb_in_voila(page, big, tmp_path):
    harness.write_notebook(tmp_path / "parts.ipynb", COMPONENTS)
    with harness.voila(tmp_path) as address:
        page.goto(f"{address}voila/render/parts.ipynb")
        upload_and_download(page, big)
        expect(page.get_by_text("Browse the server")).to_have_count(0)


def test_200_mb_and_a_fit_in_jupyterlab(browser, big, tmp_path):
    harness.write_notebook(tmp_path / "parts.ipynb", COMPONENTS)
    with harness.jupyterlab(tmp_path) as address, harness.offline_page(browser) as page:
        harness.run_in_lab(page, address, "parts.ipynb")
        upload_and_download(page, big)
        page.get_by_text("Browse the server").click()
        expect(page.locator(".nmrw-disk")).to_contain_text("parts.ipynb")
        press(page, "Show the panel")
        mixture, templates = nw.examples.solid_forms()
        for spectrum in (mixture, *templates):
            nw.write(spectrum, tmp_path / f"{spectrum.name}.jdx")
        expect(answer(page)).to_be_visible()
        upload(page, *tmp_path.glob("*.jdx"))
        expect(page.locator(".nmrw-item-data")).to_have_count(3)
        press(page, "Fit")
        expect(answer(page)).to_contain_text(EXAMPLE)
        assert download(page, "Save analysis")[1].startswith(b"PK")


def test_every_reference_format(page, address, reference_data):
    formats = reference_data / "formats"
    open_method(page, address)
    upload(
        page,
        *(
            p
            for p in formats.rglob("*")
            if p.suffix.lower() in (".jdx", ".dx", ".jcm", ".zip", ".jdf")
        ),
    )
    expect(page.locator(".nmrw-item-data")).to_have_count(38, timeout=120_000)
    for count, folder in enumerate(("magritek/toluene", "varian/proton.fid", "varian/missing.fid")):
        page.locator("input[webkitdirectory]").set_input_files(formats / folder)
        expect(page.locator(".nmrw-item")).to_have_count(44 + count)
    refused = page.locator(".nmrw-item-error")
    for name, cause in (("cosy", "true 2D"), ("pktab1", "stick|peak"), ("missing.fid", "no .?fid")):
        expect(refused.filter(has_text=name)).to_contain_text(re.compile(cause))
    expect(refused).to_have_count(3)
    for name, options in (("compound", 5), ("nanalysis-t1-series", 8), ("inversionRecovery2D", 10)):
        question = page.locator(".nmrw-item-question", has_text=name).first
        expect(question.get_by_role("checkbox")).to_have_count(options)
    expect(page.locator(".nmrw-item-data", has_text="15.479 to")).not_to_have_count(0)


def test_dropping_and_browsing(page, tmp_path):
    (tmp_path / "study").mkdir()
    mixture, templates = nw.examples.solid_forms()
    for template in templates:
        nw.write(template, tmp_path / "study" / f"{template.name}.csv")
    nw.write(mixture, tmp_path / "blend.csv")
    (tmp_path / "day").mkdir()
    (tmp_path / "blend.csv").rename(tmp_path / "day" / "blend.csv")
    with harness.served("--data-dir", tmp_path / "study") as address:
        open_method(page, address)
        page.get_by_text("Browse the server").click()
        expect(page.get_by_role("button", name="Up", exact=True)).to_be_disabled()
        press(page, "Load this folder")
        page.locator(".nmrw-item-question").get_by_role("button", name="Load ticked").click()
        expect(answer(page)).to_contain_text("Load the mixture, or")

        zone = page.locator(".nmrw-drop").bounding_box()
        dropped = {"items": [], "files": [str(tmp_path / "day")], "dragOperationsMask": 1}
        devtools = page.context.new_cdp_session(page)
        for step in ("dragEnter", "dragOver", "drop"):
            event = {"type": step, "x": zone["x"] + 20, "y": zone["y"] + 20, "data": dropped}
            devtools.send("Input.dispatchDragEvent", event)
        expect(answer(page)).to_contain_text("The mixture is blend")


def test_the_server_answers_only_to_its_own_name(address):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        opener.open(urllib.request.Request(address, headers={"Host": "other.example"}))

"""The template panel in Chromium, through ``nmrwidgets serve``."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

import nmrwidgets as nw
from tests.browser.actions import (
    EXAMPLE,
    answer,
    download,
    drag,
    on_plot,
    open_analysis,
    open_method,
    press,
    upload,
)

LINES = """[...document.querySelectorAll('.nmrw-main-figure path.line')]
    .map(path => path.getAttribute('d') ?? '').filter(d => d.length > 500)"""


@pytest.fixture
def fitted(page, address):
    open_method(page, address)
    press(page, "Load example")
    expect(answer(page)).to_contain_text("Not fitted yet")
    press(page, "Fit")
    expect(answer(page)).to_contain_text(EXAMPLE)
    return page


def ppm_at(page, across):
    page.mouse.move(*on_plot(page, across))
    return float(page.locator(".nmrw-readout:visible").inner_text().split()[0])


def after_redraw(page, action):
    before = page.evaluate(f"{LINES}[0]")
    action()
    page.wait_for_function(f"before => {LINES}[0] !== before", arg=before)


def test_the_tablet_from_upload_to_resume(page, address, reference_data, tmp_path):
    open_method(page, address)
    expect(answer(page)).to_contain_text("How much of each solid form?")
    expect(page.get_by_text("Browse the server")).to_have_count(0)
    upload(page, *sorted((reference_data / "tablet").iterdir()))
    expect(page.locator(".nmrw-item-data")).to_contain_text(["32,768 complex points"] * 3)
    press(page, "Fit")
    expect(answer(page)).to_contain_text("2.84 ± 0.05 % crystalline")
    expect(page.get_by_role("textbox", name="Zero-order phase (°)")).to_have_value("35.73")
    for selector in (".nmrw-stage", ".nmrw-settings"):  # all of it fits 1366 × 768
        assert page.locator(selector).evaluate("box => box.scrollHeight <= box.clientHeight")

    press(page, "History")
    page.get_by_label("Comment on row 3").fill("as published")
    page.get_by_label("Approve row 3").check()
    name, content = download(page, "History CSV")
    row = pd.read_csv(io.BytesIO(content), index_col="row").loc[3]
    assert (name, row["comment"], row["approved"]) == ("tablet-history.csv", "as published", True)
    assert len(pd.read_csv(io.BytesIO(download(page, "Fitted spectra CSV")[1]))) == 32768
    assert b"ppm,real,imaginary" in download(page, "Blank input CSV")[1]
    name, content = download(page, "Save analysis")
    (tmp_path / name).write_bytes(content)

    open_method(page, address)
    open_analysis(page, tmp_path / name)
    expect(answer(page)).to_contain_text("2.84 ± 0.05 % crystalline")
    press(page, "History")
    expect(page.get_by_label("Approve row 3")).to_be_checked()


def test_the_plot(fitted):
    page = fitted
    left, right = ppm_at(page, 0.4), ppm_at(page, 0.5)
    assert left > right
    after_redraw(page, lambda: drag(page, on_plot(page, 0.4, 0.2), on_plot(page, 0.5, 0.9)))
    assert right < ppm_at(page, 0.9) < ppm_at(page, 0.1) < left
    width = ppm_at(page, 0.1) - ppm_at(page, 0.9)
    after_redraw(page, lambda: page.mouse.wheel(0, 200))
    assert ppm_at(page, 0.1) - ppm_at(page, 0.9) > 1.3 * width
    press(page, "Pan")
    grabbed = ppm_at(page, 0.5)
    after_redraw(page, lambda: drag(page, on_plot(page, 0.5), on_plot(page, 0.7)))
    assert ppm_at(page, 0.7) == pytest.approx(grabbed, abs=0.1)
    press(page, "amorphous")
    page.wait_for_function(f"{LINES}.length == 3")

    press(page, "Pivot")
    page.mouse.click(*on_plot(page, 0.7))
    expect(page.get_by_label("Pivot (ppm)")).to_have_value(re.compile(r"\d"))
    assert float(page.get_by_label("Pivot (ppm)").input_value()) == pytest.approx(grabbed, abs=0.1)
    press(page, "Range")
    drag(page, on_plot(page, 0.1), on_plot(page, 0.95))
    expect(page.get_by_label("Ranges (ppm)")).to_have_value(re.compile(r"-\d.* to -\d"))
    press(page, "Fit")
    expect(answer(page)).to_contain_text("% crystalline")
    assert ppm_at(page, 0.7) == pytest.approx(grabbed, abs=0.1)
    assert page.evaluate(f"{LINES}.length") == 3

    drawing = ElementTree.fromstring(download(page, "SVG")[1])
    assert {"crystalline", "Residual", "Chemical shift (ppm)"} <= set(drawing.itertext())
    assert download(page, "PNG")[1].startswith(b"\x89PNG")
    after_redraw(page, lambda: press(page, "Reset view"))
    assert ppm_at(page, 0.4) == left
    press(page, "Imaginary")
    page.wait_for_function(f"{LINES}.length == 1")


def test_sliders_undo_and_cancel(fitted):
    page = fitted
    box = page.get_by_role("slider", name="Zero-order phase (°)").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 9)
    after_redraw(page, page.mouse.down)
    after_redraw(page, lambda: page.mouse.move(box["x"] + 90, box["y"] + 9))  # before letting go
    page.mouse.up()
    expect(answer(page)).to_contain_text("Not fitted yet")
    entry = page.get_by_role("textbox", name="Zero-order phase (°)")
    entry.fill("12,34")
    press(page, "Zero-order phase (°): 0.1 more")
    expect(entry).to_have_value("12.44")
    press(page, "History")
    press(page, "Restore row 3")
    expect(answer(page)).to_contain_text(EXAMPLE)
    press(page, "Undo")
    expect(entry).to_have_value("12.44")

    page.get_by_text("Model and solver").click()
    page.get_by_label("Solver").select_option("isres")
    page.get_by_label("Evaluations, at most").fill("10000000")
    press(page, "Fit")
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    after_redraw(page, lambda: press(page, "amorphous") or press(page, "Imaginary"))
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()


def test_processing_a_spectrum_is_recorded(fitted):
    page = fitted
    press(page, "Process simulated mixture")
    editor = page.locator(".nmrw-editor")
    editor.get_by_role("textbox", name="Zero-order phase (°)").fill("30")
    page.keyboard.press("Enter")
    expect(editor).to_contain_text("phase (ph0 30")
    press(page, "Apply")
    press(page, "Fit")
    expect(page.get_by_role("textbox", name="Zero-order phase (°)")).to_have_value(
        re.compile(r"^9\.")
    )
    assert b"Process simulated mixture" in download(page, "History CSV")[1]


def test_bad_files_and_marked_up_names(page, address, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    mixture, templates = nw.examples.solid_forms()
    paths = [tmp_path / file for file in ("blend.csv", f"{name}.csv", "crystalline.jdx", "cut.jdx")]
    for spectrum, path in zip([mixture, *templates], paths, strict=False):
        nw.write(replace(spectrum, name=path.stem), path)
    paths[3].write_bytes(paths[2].read_bytes()[:9000])
    open_method(page, address)
    upload(page, *paths)
    expect(page.locator(".nmrw-item-error")).to_contain_text(re.compile(r"cut\.jdx.*cut"))
    press(page, "Fit")
    expect(answer(page)).to_contain_text(f"% {name}")
    page.get_by_label("Ranges (ppm)").fill("900 to 800")
    press(page, "Fit")
    expect(answer(page)).to_contain_text("The range 900 to 800 ppm is empty")
    expect(page.locator(".nmrw-item-data")).to_have_count(3)
    expect(page.locator(".nmrw-panel img")).to_have_count(0)


def test_leaving_asks_first_and_then_ends_the_kernel(fitted, address):
    page = fitted
    kernel = page.evaluate(
        "JSON.parse(document.getElementById('jupyter-config-data').text).kernelId"
    )
    page.once("dialog", lambda dialog: dialog.dismiss())
    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    press(page, "Undo")
    expect(answer(page)).to_contain_text("Not fitted yet")
    page.once("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.get_by_text("Unsaved work from just now can be recovered.")).to_be_visible()
    assert page.request.get(f"{address}api/kernels/{kernel}").status == 404

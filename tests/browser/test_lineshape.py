"""The lineshape panel in Chromium, through ``nmrwidgets serve``."""

import io
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.actions import answer, download, drag, open_method, press, upload
from tests.methods.lineshape.simulate import CARBON, repeatability


def open_panel(page, address):
    open_method(page, address, "Peak areas by lineshape fitting")
    expect(answer(page)).to_contain_text("How large is each peak?")


def pixel(page, ppm, high, low):
    box = page.locator(".nmrw-main-figure:visible").bounding_box()
    left, width = box["x"] + 58, box["width"] - 72
    return left + width * (high - ppm) / (high - low), box["y"] + 0.6 * box["height"]


def cell(page, title, row):
    return page.get_by_label(f"{title}, row {row}", exact=True)


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def test_eight_clicks_give_the_areas_of_six_runs(page, address, reference_data, tmp_path):
    archive = shutil.make_archive(tmp_path / "runs", "zip", reference_data / "vanillin", "13C")
    open_panel(page, address)
    upload(page, archive)
    question = page.locator(".nmrw-item-question:visible")
    expect(question).to_be_visible()
    if not question.get_by_role("checkbox").first.is_checked():
        press(page, "All or none")
    press(page, "Load ticked")
    expect(answer(page)).to_contain_text("Mark the peaks.")
    press(page, "Add peak")
    for row, ppm in enumerate(CARBON.values(), 1):
        page.mouse.click(*pixel(page, ppm + 0.4, 233.86, 3.79))
        assert float(cell(page, "δ (ppm)", row).input_value()) == pytest.approx(ppm, abs=0.02)
    press(page, "Fit")
    expect(answer(page)).to_contain_text("peaks in 6 spectra")
    table = pd.read_csv(io.BytesIO(download(page, "Results CSV")[1]))
    assert len(table) == 48
    assert (table.standard_error > 0).all()
    assert repeatability(table.pivot(index="spectrum", columns="peak", values="area")) < 0.0011


def test_editing_the_peak_list(page, address, tmp_path):
    open_panel(page, address)
    press(page, "Load example")
    expect(answer(page)).to_contain_text("6 peaks listed")
    press(page, "Fit")
    expect(answer(page)).to_contain_text("Concentration in simulated 1")

    label = page.get_by_role("button", name="Move DMSO2").bounding_box()
    start = label["x"] + label["width"] / 2, label["y"] + 8
    drag(page, start, (pixel(page, 2.4, 4.8, 0.8)[0], start[1]))
    expect(answer(page)).to_contain_text("Press Fit")
    assert float(cell(page, "δ (ppm)", 4).input_value()) == pytest.approx(2.4, abs=0.02)
    press(page, "Undo")
    expect(cell(page, "δ (ppm)", 4)).to_have_value("3.15")
    expect(answer(page)).to_contain_text("Concentration in simulated 1")

    cells = page.locator(".nmrw-cells:visible")
    enter(cell(page, "δ (ppm)", 1), "four")
    expect(cells).to_contain_text("'four' is not a number")
    expect(cell(page, "δ (ppm)", 1)).to_have_value("4.11")
    enter(cell(page, "Multiplet (J in Hz)", 2), "dd 5.6")
    expect(cells).to_contain_text("takes 2 couplings")
    press(page, "Delete row 2")
    enter(cell(page, "Name", 1), "=<img src=x>")
    expect(page.get_by_role("button", name="Move =<img src=x>")).to_have_text("=<img src=x>")

    saved = tmp_path / "peaks.csv"
    saved.write_bytes(download(page, "Save CSV")[1])
    press(page, "Clear peaks")
    expect(answer(page)).to_contain_text("Mark the peaks.")
    press(page, "Pick peaks")
    expect(answer(page)).to_contain_text("16 peaks listed")
    page.locator(".nmrw-editable:visible input[type=file]").first.set_input_files(saved)
    expect(answer(page)).to_contain_text("5 peaks listed")
    expect(cell(page, "Name", 1)).to_have_value("=<img src=x>")

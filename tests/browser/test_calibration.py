from playwright.sync_api import expect

from tests.browser.actions import answer, download, open_method, press, upload
from tests.panels.calibration.files import write_set


def test_upload_calibrate_explore_save_and_predict(page, address, tmp_path):
    spectra, values = write_set(tmp_path, "cal")
    values.write_text(values.read_text().replace("drug", "drug <i>A</i>"))
    open_method(page, address, "Calibration by IRCB")
    expect(answer(page)).to_contain_text("Which bands")
    upload(page, spectra, values)
    expect(answer(page)).to_contain_text("48 spectra of 16 samples")
    press(page, "Calibrate")
    expect(answer(page)).to_contain_text("RMSE, drug <i>A</i>")
    expect(page.locator(".nmrw-legend:visible")).to_contain_text("R² 0.99")

    press(page, "R² map")
    line = page.get_by_text("Click the map")
    expect(line).to_contain_text("R² 0.99")
    best = line.inner_text()
    page.locator(".nmrw-heat canvas").click(position={"x": 70, "y": 20})
    expect(line).not_to_have_text(best)

    press(page, "Predicted against measured")
    expect(page.get_by_text("Click a point")).to_be_visible()
    dots = page.locator(".nmrw-xy:visible").first.locator(".dot")
    expect(dots).to_have_count(48)
    dots.last.click()
    press(page, "Leave out with replicates")
    expect(answer(page)).to_contain_text("Cross-validated RMSE")
    expect(answer(page)).to_contain_text("from 45 spectra of 15 samples")

    name, content = download(page, "Save analysis")
    (tmp_path / name).write_bytes(content)
    page.get_by_label("Model", exact=True).select_option(label="random forest")
    expect(answer(page)).to_contain_text("Not calibrated")
    press(page, "Calibrate")
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    page.locator(".nmrw-toolbar:visible input[type=file]").first.set_input_files(tmp_path / name)
    press(page, "Open anyway")
    expect(answer(page)).to_contain_text("from 45 spectra")
    upload(page, write_set(tmp_path, "batch", samples=3, replicates=1, seed=4)[0])
    expect(page.locator(".nmrw-predictions:visible")).to_contain_text("x_batch: spectrum 3")
    assert download(page, "Predictions CSV")[1].count(b"x_batch") == 6

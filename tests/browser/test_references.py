import numpy as np
from playwright.sync_api import expect

from nmrwidgets.examples.weighed_blend import weighed_blend
from tests.browser.actions import answer, download, drag, on_plot, open_method, press, upload

TITLE = "Mixture analysis using references"
TABLE = "Name;Molar mass (g/mol);Mass (mg);Scans\nsalt;228,3;95,7;128\ndrug;206,3;81,2;256\n"


def test_from_files_to_a_saved_answer_and_the_checks(page, address, tmp_path):
    mixture, references = weighed_blend((0.7, 0.3), delay=60)
    spectra = {"blend": mixture, **{item.name: item.spectrum for item in references}}
    for name, spectrum in spectra.items():
        np.savetxt(tmp_path / f"{name}.csv", np.c_[spectrum.x, spectrum.y.real], delimiter=",")
    (tmp_path / "table.csv").write_text(TABLE)
    open_method(page, address, TITLE)
    expect(answer(page)).to_contain_text("How much of each component?")
    upload(page, *(tmp_path / f"{name}.csv" for name in spectra))
    expect(answer(page)).to_contain_text("Not fitted yet")
    press(page, "Fit")
    expect(answer(page)).to_contain_text("Row 1 (drug): the mass is missing")

    page.locator(".nmrw-editable:visible input[type=file]").set_input_files(tmp_path / "table.csv")
    expect(answer(page)).to_contain_text("Not fitted yet")
    name = page.locator(".nmrw-cells:visible input").first
    name.fill("<script>drug")
    name.press("Enter")
    press(page, "Range")
    drag(page, on_plot(page, 0.25), on_plot(page, 0.95))
    expect(page.get_by_label("Subsections (ppm)")).not_to_have_value("")
    press(page, "Fit")
    expect(answer(page)).to_contain_text("mol % <script>drug")
    quoted = answer(page).locator("b").first.inner_text()
    assert abs(float(quoted.split()[0]) - 70) < 0.3
    assert b"mole_fraction" in download(page, "Results CSV")[1]
    (saved := tmp_path / "saved.nmrw").write_bytes(download(page, "Save analysis")[1])

    press(page, "Load example")
    press(page, "Blends")
    press(page, "Load an example of the checks")
    for tab, words in {
        "Blends": "LOQ",
        "Two delays": "compositions agree",
        "T1": "saturation",
        "CP curves": "corrected for CP",
        "DECRA": "component 3",
    }.items():
        press(page, tab)
        expect(page.locator(".nmrw-check-report:visible")).to_contain_text(words)
        expect(page.locator(".nmrw-check:visible .nmrw-xy .bqplot.figure")).to_be_visible()

    upload(page, saved)
    press(page, "Open anyway")
    expect(answer(page)).to_contain_text(quoted)

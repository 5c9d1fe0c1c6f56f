import csv
import io
import shutil

import openpyxl
from playwright.sync_api import expect

import nmrwidgets as nw
from tests.batch.studies import NASTY
from tests.browser.actions import answer, download, open_method, press, upload


def test_a_zip_gives_a_table_whose_rows_open_their_fits(page, address, tmp_path):
    (folder := tmp_path / "study").mkdir()
    for name, share in {NASTY: 0.12, "day 2": 0.0, "day 10": 0.3}.items():
        nw.write(nw.examples.solid_forms(share, seed=2)[0], folder / f"{name}.csv")
    (folder / "day 3 <img src=x onerror=alert(1)>.csv").write_text("nothing")
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.type), dialog.accept()))
    open_method(page, address)
    press(page, "Load example")
    expect(page.get_by_text("simulated mixture").first).to_be_visible()
    press(page, "Batch")
    view = page.locator(".nmrw-batch")
    expect(view.locator(".nmrw-about")).to_contain_text("amorphous, crystalline")
    upload(page, shutil.make_archive(folder, "zip", folder))
    press(page, "Run")

    rows = view.locator("tbody tr")
    expect(rows).to_have_count(4)
    names = view.locator(".nmrw-sample").all_text_contents()
    assert [names[0], names[1], names[3]] == [NASTY, "day 2", "day 10"]
    expect(rows.nth(1)).to_contain_text("Warning: crystalline is not detected")
    expect(rows.nth(2)).to_contain_text("Failed: study.zip/day 3 <img src=x onerror=alert(1)>.csv")
    expect(view.locator(".bqplot .dot:visible")).to_have_count(3)
    expect(view.get_by_text("Bars are 95 % confidence intervals.")).to_be_visible()

    name, content = download(page, "Table CSV")
    lines = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert (name, lines[1]["sample"]) == ("study-batch.csv", f"'{NASTY}")
    assert abs(float(lines[1]["value"]) - 0.12) < 4 * float(lines[1]["standard_error"])
    cell = openpyxl.load_workbook(io.BytesIO(download(page, "Table Excel")[1]))["Results"]["B2"]
    assert (cell.value, cell.data_type) == (NASTY, "s")
    assert download(page, "All trends")[1].startswith(b"\x89PNG")

    quoted = [row.locator(".nmrw-number").last.inner_text() for row in (rows.first, rows.last)]
    assert quoted[0].startswith(f"{100 * float(lines[1]['value']):.2f} ±")
    rows.first.click()
    expect(answer(page)).to_contain_text(f"In {NASTY}.")
    expect(answer(page)).to_contain_text(f"{quoted[0]} % crystalline")
    expect(page.locator(".nmrw-main-figure:visible .curve path:visible").first).to_be_visible()
    press(page, "Batch")
    expect(rows.first).to_be_visible()
    expect(view.locator(".nmrw-about .nmrw-warning")).to_have_count(0)
    rows.first.press("End")
    page.keyboard.press("Enter")
    expect(answer(page)).to_contain_text(f"{quoted[1]} % crystalline")

    page.get_by_role("button", name="Proportions").click()
    press(page, "Batch")
    expect(view.locator(".nmrw-about")).to_contain_text("The panel has changed since")
    expect(view.locator(".nmrw-about")).to_contain_text("mode: all")
    view.get_by_label("Only warnings and failures").check()
    expect(rows).to_have_count(2)
    assert view.locator("script, img").count() == 0
    assert "alert" not in dialogs

from dataclasses import replace

from playwright.sync_api import expect

import nmrwidgets as nw
from nmrwidgets.examples.diffusion_series import diffusion_series
from tests.browser.actions import answer, download, drag, open_method, press, upload


def test_load_drag_and_resume(page, address, tmp_path):
    nw.write(replace(diffusion_series(points=1024), name=""), tmp_path / "mix <b>.csv")
    open_method(page, address, "Species in a diffusion experiment")
    expect(answer(page)).to_contain_text("How many species")
    upload(page, tmp_path / "mix <b>.csv")
    expect(answer(page)).to_contain_text("3 species")
    expect(page.locator(".nmrw-xy:visible .dot")).to_have_count(8)

    press(page, "Range")
    box = page.locator(".nmrw-main-figure:visible").bounding_box()
    left, width, middle = box["x"] + 58, box["width"] - 72, box["y"] + box["height"] / 2
    drag(page, *[(left + width * (9 - ppm) / 9, middle) for ppm in (8, 6)])
    expect(answer(page)).to_contain_text("2 species")
    press(page, "Spectra")
    expect(page.get_by_role("button", name="species 2")).to_be_visible()
    press(page, "Other methods")
    expect(page.get_by_role("cell", name="DRAUG")).to_be_visible()
    assert b'"species 2"' in download(page, "Spectra CSV")[1]

    name, content = download(page, "Save analysis")
    (tmp_path / name).write_bytes(content)
    press(page, "Undo")
    expect(answer(page)).to_contain_text("3 species")
    upload(page, tmp_path / name)
    press(page, "Open anyway")
    expect(answer(page)).to_contain_text("2 species")

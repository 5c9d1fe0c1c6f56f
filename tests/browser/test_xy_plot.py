from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.actions import download

NOTEBOOK = """
import ipywidgets
from nmrwidgets.widgets.xy_plot import Axis, Points, XYPlot
plot, chosen = XYPlot(), ipywidgets.Label()
plot.show(Points("<i>D</i>", [1e-11, 1e-10, 1e-9], [3, 1, 2]), x=Axis("D", log=True))
plot.observe(lambda change: setattr(chosen, "value", f"chosen {change.new[1]}"), "selected")
ipywidgets.VBox([plot, chosen])
"""


def test_ticks_a_click_and_export(page, tmp_path):
    harness.write_notebook(tmp_path / "xy.ipynb", NOTEBOOK)
    with harness.voila(tmp_path) as address:
        page.goto(f"{address}voila/render/xy.ipynb")
        expect(page.locator(".tick text", has_text="1e-10")).to_be_visible()
        expect(page.locator(".nmrw-legend")).to_have_text("<i>D</i>")
        page.locator(".dot").nth(1).click()
        expect(page.get_by_text("chosen 1")).to_be_visible()
        expect(page.locator(".dot")).to_have_count(4)  # with the ring
        assert b"1e-10" in download(page, "SVG")[1]

"""From a slider move to the repainted plot, in Chromium: python -m benchmarks.repaint

The baseline is the same slider driving five plain bqplot lines with every point.
"""

import statistics
import tempfile
from pathlib import Path

from tests.browser import harness

PANEL = """
import nmrwidgets as nw
panel = nw.TemplatePanel(*nw.examples.solid_forms(points={points}))
panel.run()
panel
"""
PLAIN = """
import bqplot, ipywidgets, numpy as np, nmrwidgets as nw
mixture, (first, second) = nw.examples.solid_forms(points={points})
scales = dict(x=bqplot.LinearScale(reverse=True), y=bqplot.LinearScale())
lines = [bqplot.Lines(x=mixture.x, y=mixture.y.real, scales=scales) for _ in range(5)]
slider = nw.widgets.PhaseSlider()
def move(change):
    real = (mixture.y * np.exp(1j * np.radians(slider.value))).real
    parts = [t.y.real * real.sum() / t.y.real.sum() * f for t, f in ((first, 0.95), (second, 0.05))]
    for line, y in zip(lines, [real, *parts, sum(parts), real - sum(parts)]):
        line.y = y
slider.observe(move, "value")
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], orientation="vertical")]
ipywidgets.VBox([slider, bqplot.Figure(marks=lines, axes=axes)])
"""
LINES = """[...document.querySelectorAll('path.line')]
    .filter(path => path.getAttribute('d')?.length > 2000)"""
# Ends after the frame that follows the change of the last of the five lines.
MOVE = """value => new Promise(resolve => {
    const waiting = new Set(LINES);
    const observer = new MutationObserver(changes => {
        for (const change of changes) waiting.delete(change.target);
        if (waiting.size) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    for (const path of waiting) observer.observe(path, {attributeFilter: ['d']});
    const slider = document.querySelector('input[type=range]');
    const start = performance.now();
    slider.value = value;
    slider.dispatchEvent(new Event('input'));
})""".replace("LINES", LINES)


def median_ms(browser, url: str) -> float:
    with harness.offline_page(browser) as page:
        page.goto(url)
        page.wait_for_function(f"{LINES}.length == 5")
        page.wait_for_timeout(2000)
        times = []
        for move in range(33):
            times.append(page.evaluate(MOVE, 20 + move))
            page.wait_for_timeout(200)
        return statistics.median(times[2:])


if __name__ == "__main__":
    cases = {"panel": (PANEL, 32_768), "long": (PANEL, 262_144), "plain": (PLAIN, 32_768)}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (code, points) in cases.items():
            harness.write_notebook(Path(scratch, f"{name}.ipynb"), code.format(points=points))
        with harness.voila(Path(scratch)) as address, harness.chromium() as chromium:
            ms = {
                name: median_ms(chromium, f"{address}voila/render/{name}.ipynb") for name in cases
            }
    print(f"panel, 32,768 points: {ms['panel']:.0f} ms")
    print(f"panel, 262,144 points: {ms['long']:.0f} ms")
    print(f"plain bqplot, 32,768 points: {ms['plain']:.0f} ms")
    print(f"ratio: {ms['plain'] / ms['panel']:.1f}")

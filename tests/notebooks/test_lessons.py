"""Every notebook in a real kernel, as ``nmrwidgets workshop`` hands it out."""

import os
import re
import runpy
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell

from nmrwidgets.cli import main

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(path.name for path in FOLDER.glob("*.ipynb"))
CHECKER = runpy.run_path(str(FOLDER / "exercises.py"))
EXERCISES, feedback = CHECKER["EXERCISES"], CHECKER["feedback"]

# What the lessons' text says of their results, and what it tells the student to do.
CLAIMS = {
    "1-introduction.ipynb": """
offset.value, decay.value = -30, 0.08
ph0.value, ph1.value = 65, -140
rows = []
for broadening.value in (0.1, 1.5, 12):
    rows.append(figures.value.iloc[0])
height, area, ratio = pd.DataFrame(rows).to_numpy().T
assert height[0] > 5 * height[2] and np.ptp(area) < 0.02 * area[0] and ratio.argmax() == 1
""",
    "2-templates.ipynb": """
assert panel.run().fractions.equals(fit.fractions)
aged = nw.fit_templates(mixture, [samples.aged_template(0.04), crystalline])
assert round(100 * aged.fractions["crystalline"]) == 1 and not aged.warnings
assert "not detected" in nw.fit_templates(lot_b, templates).warnings[0]
""",
    "3-references.ipynb": """
assert abs(panel.run().mole_fractions["filler"] - 0.3) < 0.005
shares = nw.fit_templates(mixture, [item.spectrum for item in references]).fractions
assert round(100 * shares["filler"]) == 7
assert short.mole_fractions["filler"] - 0.4 > 100 * short.standard_errors["filler"]
assert not short.warnings and not nw.check_delays(short, longer).consistent
""",
    "4-lineshape.ipynb": """
assert np.allclose(panel.run().areas, fit.areas)
assert nw.fit_lineshapes(ethanol, mine).warnings and not misled.warnings
assert np.allclose(misled.to_frame()["concentration"][:2], 0.8 * 12, rtol=0.02)
""",
    "5-calibration.ipynb": """
assert panel.run().rmse.equals(calibration.rmse) and not calibration.warnings + salt.warnings
assert nw.calibrate(nonsense, values[["drug"]], model="elr", compare=()).rmse["drug"] > 10
wrong = salt.predict(unknown)
assert salt.rmse["NaCl"] < 0.1 and wrong.to_frame()["low"].min() > 8 and not wrong.warnings
""",
    "6-species.ipynb": """
assert panel.run().count == 3
counted = nw.count_species(hard)
assert (counted.count, counted.lhfer_count) == (2, 2) and not counted.warnings
assert nw.count_species(nw.examples.diffusion_series("overlapped", "collinear", snr=12000)).warnings
""",
    "7-your-own-panel.ipynb": """
plot.ranges = (*plot.ranges, (1.4, 0.96))
assert np.allclose(table.value["area"], [12, 22.5], rtol=0.025)
phase.value = 180
assert abs(table.value["area"][0] + 12) < 0.3
picker.value = (nw.Spectrum(sample.x, 2 * sample.y.real),)
assert abs(table.value["area"][0] - 24) < 0.6
""",
    "workbench.ipynb": "assert isinstance(_, nw.Workbench)",
}
PEAK_BYTES = """
import psutil, sys
if sys.platform == "win32":
    print(psutil.Process().memory_info().peak_wset)
elif sys.platform == "linux":  # getrusage would give the peak of the process that started this one
    print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
else:
    import resource
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def asked_in(cell):
    return re.findall(r'check\("([\d.]+)"', cell.source) if cell.cell_type == "code" else []


def attempts(number):
    """Yield the code of the model answer and of each slip, with the feedback that it must get."""
    yield EXERCISES[number]["model"], "**Right.**"
    for slip in EXERCISES[number].get("slips", ()):
        answer = slip["by"] if "by" in slip else repr(slip["gives"])
        yield f'check("{number}", {answer})', f"**Not yet.** {slip['says']}"


def shown(cell):
    return "".join(output.get("data", {}).get("text/markdown", "") for output in cell.outputs)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_runs_unanswered_and_judges_answers(name, tmp_path, record_property):
    assert main(["workshop", str(tmp_path)]) == 0
    notebook = nbformat.read(tmp_path / name, as_version=4)
    cells, expected = [], []
    for cell in notebook.cells:
        cells.append(cell)
        for number in asked_in(cell):
            expected.append((cell, "**Not answered yet.**"))
            for code, verdict in attempts(number):
                # On a copy of the names, so that no later cell can lean on an answer.
                cells.append(new_code_cell(f"exec({code!r}, dict(globals()))"))
                expected.append((cells[-1], verdict))
    notebook.cells = [*cells, new_code_cell(f"import numpy as np\n{CLAIMS[name]}")]
    notebook.cells.append(new_code_cell(PEAK_BYTES))
    private = {
        "NMRWIDGETS_RECOVERY_DIR": str(tmp_path / "recovery"),
        "IPYTHONDIR": str(tmp_path / "ipython"),
    }
    client = nbclient.NotebookClient(notebook, timeout=300, store_widget_state=False)
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv = [sys.executable, "-m", "ipykernel", "-f", "{connection_file}"]
    client.execute(cwd=str(tmp_path), env=os.environ | private)

    for cell, verdict in expected:
        assert shown(cell).startswith(verdict), cell.source
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    # An error in a widget's callback is shown, and does not stop the cell.
    assert [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"] == []
    assert any("application/vnd.jupyter.widget-view+json" in o.get("data", ()) for o in outputs)
    peak = int("".join(output.text for output in notebook.cells[-1].outputs))
    record_property("peak_mb", round(peak / 1e6))
    assert 5e7 < peak < 1e9


def test_the_notebooks_are_clean_and_ask_every_exercise_once():
    asked = []
    for name in NOTEBOOKS:
        notebook = nbformat.read(FOLDER / name, as_version=4)
        nbformat.validate(notebook)
        assert "widgets" not in notebook.metadata
        assert name == "workbench.ipynb" or "**simulated**" in notebook.cells[0].source
        for cell in notebook.cells:
            assert not cell.get("outputs")
            assert not cell.get("execution_count")
            assert "http" not in cell.source
            assert set(re.findall(r"\]\((.+?)\)", cell.source)) <= set(NOTEBOOKS)
            asked += asked_in(cell)
    assert asked == list(EXERCISES)


@pytest.mark.parametrize("number", EXERCISES)
def test_no_wrong_answer_passes(number):
    right = EXERCISES[number]["answer"]
    wrong = ["", "abc", 0, np.nan, np.inf, 1j, [right], np.ones(3), pd.Series([right]), print]
    if isinstance(right, str):
        assert feedback(number, f" {right.upper()}.").startswith("**Right")
        wrong += {"a", "b", "c"} - {right}
    else:
        wrong += [0.8 * right, 1.2 * right, -right, right / 100, str(right)]
    for answer in wrong:
        assert feedback(number, answer).startswith("**Not yet"), answer


def test_advice_fits_the_mistake():
    assert "power of ten" in feedback("2.1", 0.124)
    assert "power of ten" in feedback("6.2", 1.33e-9)
    assert "decimal mark" in feedback("2.1", (12, 4))
    assert "14 is too high. Fit" in feedback("2.1", np.float32(14))
    assert "11 is too low. Fit" in feedback(2.1, 11)
    with pytest.raises(ValueError, match=r"no exercise 9\.9"):
        CHECKER["reveal"]("9.9")

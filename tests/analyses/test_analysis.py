"""Replay, scripts, reports and routines, for every method alike."""

import ast
import hashlib
import json
import runpy
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.analyses.method import NAMES
from nmrwidgets.analyses.routine import routine_of
from nmrwidgets.analyses.script import Script
from nmrwidgets.cli import main
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History
from tests.simulate import blend

SAMPLES = Path(__file__).parents[1] / "records" / "samples"
HOSTILE = '=1+\'"""\n</td><script>alert(1)</script>\\\rimport os $x$ ../'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


@pytest.fixture(params=NAMES)
def analysis(request):
    """The last result in the stored sample of a method."""
    whole = nw.open_analysis(SAMPLES / f"v1-{request.param}.nmrw")
    return whole.at(max(n for n, row in enumerate(whole._history.rows, 1) if row.result))


def run(script, folder):
    (folder / "script.py").write_text(script, encoding="utf-8")
    return runpy.run_path(str(folder / "script.py"))["result"]


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.to_frame(), second.to_frame(), rtol=1e-3)


def test_stored_results_are_computed_again(analysis):
    replay = analysis.replay()
    assert replay.agrees
    assert analysis.row in replay.rows
    assert replay.to_frame().empty


def test_a_result_of_other_spectra_is_found_out(analysis, tmp_path, capsys):
    row, role = analysis._row, analysis._method.sample_role
    first = next((data for data, its in row.inputs if its == role), row.inputs[0][0])
    other = replace(first, y=first.y * (1 + 0.3 * (first.x > first.x.mean())))
    inputs = tuple((other if data is first else data, its) for data, its in row.inputs)
    forged = History.of(analysis.method, [replace(row, inputs=inputs)])
    analysis_file.save(forged, tmp_path / "forged.nmrw")
    assert main(["replay", str(tmp_path / "forged.nmrw"), "--json"]) == 1
    (item,) = json.loads(capsys.readouterr().out)
    assert not item["agrees"]
    assert item["differences"][0]["row"] == 1


def test_the_script_gives_the_result(analysis, tmp_path):
    script = analysis.to_python()
    assert len(script.splitlines()) < 60
    assert_same(run(script, tmp_path), analysis.result)


@pytest.mark.parametrize("method", NAMES)
def test_the_script_of_an_example_needs_no_file(method, tmp_path):
    panel = nw.Workbench(method=method).show(method)
    panel.load_example()
    if method == "calibration":
        panel._adjust("Quicker", {**panel._row.settings, "model": "elr", "compare": []})
    panel.run()
    script = panel.analysis.to_python()
    assert "open_analysis" not in script
    assert_same(run(script, tmp_path), panel.result)


def test_a_script_reads_and_processes_the_original_files(tmp_path):
    mixture, templates = blend([0.7, 0.3], noise=1e-3)
    paths = [tmp_path / f"it's {at}.jdx" for at in range(3)]
    for spectrum, path in zip([mixture, *templates], paths, strict=True):
        nw.write(spectrum, path)
    mixture, *templates = map(nw.read, paths)
    panel = nw.TemplatePanel(nw.process(mixture, phase=(10, 0)), templates, ppm_range=(190, 10))
    panel.run()
    script = panel.analysis.to_python()
    assert "nw.process(" in script
    assert "open_analysis" not in script
    assert_same(run(script, tmp_path), panel.result)
    assert hashlib.sha256(paths[0].read_bytes()).hexdigest() in panel.analysis.to_html()


def test_the_report_is_whole_and_needs_no_other_file(analysis):
    page = Page(analysis.to_html())
    assert page.links
    assert all(link.startswith("data:image/svg") for link in page.links)
    figures = [figure for item in analysis._statements() for figure in item.figures.values()]
    actions = analysis.history["action"].tolist()
    names = [data.name for data, _ in analysis._row.inputs]
    for text in (*figures, *analysis.warnings, *actions, *names, analysis._method.citation):
        assert text in page.text
    assert f"numpy {analysis.software['numpy']}" in page.text


def test_a_routine_measures_its_own_sample_alike(analysis):
    role = analysis._method.sample_role
    sample = analysis.inputs[role][0]
    if analysis.method == "calibration":
        sample = sample[0]
    while getattr(sample, "parent", None) is not None:
        sample = sample.parent
    measured = routine_of(analysis).measure(sample)
    ours, stored = measured.to_frame(), analysis.to_frame()
    assert len(ours)
    assert len(measured.history) == 1
    assert ours["value"].tolist() == pytest.approx(stored["value"][: len(ours)].tolist(), rel=1e-2)


def test_text_stays_text_in_reports_scripts_and_file_names(tmp_path, monkeypatch):
    mixture, templates = blend([0.7, 0.3], noise=1e-3)
    mixture = replace(mixture, name=HOSTILE, acquisition=nw.Acquisition(title=f"t{HOSTILE}"))
    named = [replace(templates[0], name=f"a{HOSTILE}"), templates[1]]
    panel = nw.TemplatePanel(mixture, named, line_broadening={f"a{HOSTILE}": 1.0})
    panel.run()
    panel.review(2, comment=f"c{HOSTILE}", approved=True)
    page = Page(panel.analysis.to_html())
    assert "script" not in page.tags
    assert "Approved on" in page.text
    assert all(f"{start}{HOSTILE}" in page.text for start in "tac")
    script, needed = panel.analysis._script(from_disk=False)
    assert Path(needed).name == needed
    assert needed[0].isalnum()
    assert sum(isinstance(node, ast.Import) for node in ast.walk(ast.parse(script))) == 1
    monkeypatch.chdir(tmp_path)
    panel.save(needed)
    assert_same(run(script, tmp_path), panel.result)


_PLAIN = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()


@given(st.recursive(_PLAIN, lambda x: st.lists(x) | st.dictionaries(st.text(), x), max_leaves=12))
def test_any_setting_is_written_as_itself(value):
    script = Script({})
    script.ending = ""
    script.assign("result", script.literal(value))
    names = {}
    exec(script.text(str(value)), names)
    assert names["result"] == value


def test_the_commands(tmp_path, capsys):
    sample, cut = SAMPLES / "v1-templates.nmrw", tmp_path / "cut.nmrw"
    cut.write_bytes(sample.read_bytes()[:-100])
    assert main(["replay", str(sample)]) == 0
    assert "3 results and 1 processing step: all agree" in capsys.readouterr().out
    assert main(["replay", str(cut)]) == 2
    assert "cut.nmrw: the analysis file is cut short" in capsys.readouterr().err
    report = ["report", str(sample), "--output", str(tmp_path / "r.html")]
    assert main([*report, "--row", "1"]) == 2
    assert "--row: 2, 5, 7" in capsys.readouterr().err
    assert (main(report), main(report), main([*report, "--overwrite"])) == (0, 2, 0)
    assert "4.88" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_history_that_quotes_another_figure_is_found_out():
    row = nw.open_analysis(SAMPLES / "v1-templates.nmrw")._row
    forged = replace(row, summary=row.summary.replace("4.88", "0.88"))
    differences = nw.Analysis(History.of("templates", [forged])).replay().to_frame()
    assert differences["what"].tolist() == ["the line in the history"]

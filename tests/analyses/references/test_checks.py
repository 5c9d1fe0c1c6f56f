import re
from dataclasses import replace

import pytest

import nmrwidgets as nw
from nmrwidgets.analyses.references.adapter import METHOD
from nmrwidgets.analyses.references.checks import CHECKS, with_record
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History


@pytest.fixture(scope="module")
def study():
    """A panel that has recorded every check, mostly not on its first choice, and those rows."""
    panel, rows = nw.ReferencePanel(), {}
    panel._load_study()
    panel._frame.status.wait()
    panel._shown.index = 2
    for title in CHECKS:
        panel._stage.tabs.value = title
        page = panel._stage.check
        if title == "Blends":
            page._component.index = 1
        elif title == "Two delays":
            page._pair[0].index = 3
        page._record()
        rows[title] = panel._row
    return panel, rows


def altered(row):
    """Change the last digit of the first figure that has decimals."""
    digit = re.compile(r"(?<=\.)\d*?(\d)(?!\d)").search(row.summary).span(1)[0]
    other = str((int(row.summary[digit]) + 1) % 10)
    return replace(row, summary=row.summary[:digit] + other + row.summary[digit + 1 :])


@pytest.mark.parametrize("title", CHECKS)
@pytest.mark.parametrize("with_choice", [True, False])
def test_a_check_agrees_until_a_figure_is_altered(study, title, with_choice):
    panel, rows = study
    row = rows[title]
    if not with_choice:
        row = replace(row, settings=with_record(row.settings, None))
    assert METHOD.recheck(row, panel.result) == []
    (difference,) = METHOD.recheck(altered(row), panel.result)
    assert difference.what.startswith(f"check {title}, after")
    assert difference.stored in altered(row).summary
    assert difference.replayed in row.summary


def test_altered_inputs_and_warnings_are_caught(study):
    panel, rows = study
    row = rows["CP curves"]
    for change in (
        {"cp_contact_time": 2 * row.settings["checks"]["cp_contact_time"]},
        {"cp_table": None},
        {"recorded": {"check": "CP curves", "places": [0]}},
    ):
        settings = {**row.settings, "checks": row.settings["checks"] | change}
        assert METHOD.recheck(replace(row, settings=settings), panel.result)
    assert METHOD.recheck(replace(row, summary=f"{row.summary} Warning: no."), panel.result)


def test_only_rows_that_report_a_check_are_checked(study):
    panel, _ = study
    panel._set_checks("Nucleus", {**panel._row.settings["checks"], "cp_nucleus": "19F"})
    assert METHOD.recheck(panel._row, panel.result) is None
    panel.undo()
    assert METHOD.recheck(panel._row, panel.result) == []


def test_replay_of_a_file_without_a_fit(study, tmp_path):
    row = replace(study[1]["T1"], result=None)
    analysis_file.save(History.of("references", [row, altered(row)]), tmp_path / "t1.nmrw")
    replay = nw.open_analysis(tmp_path / "t1.nmrw").replay()
    assert (replay.rows, replay.to_frame()["row"].tolist()) == ((1, 2), [2])

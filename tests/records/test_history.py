import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.records.history import History, Row
from nmrwidgets.records.tables import csv_bytes


@given(st.lists(st.sampled_from(["add", "undo", "redo"])))
def test_undo_and_redo_move_like_a_cursor_and_lose_no_row(actions):
    history, states, cursor = History("any"), [0], 0
    history.add(Row(action="Start", settings={"n": 0}))
    for number, action in enumerate(actions, 1):
        before = list(history.rows)
        if action == "add":
            history.add(Row(action="Set", settings={"n": number}))
            states[cursor + 1 :] = [number]
        else:
            getattr(history, action)()
        cursor = max(0, cursor - 1) if action == "undo" else min(len(states) - 1, cursor + 1)
        assert history.rows[-1].settings == {"n": states[cursor]}
        assert history.rows[: len(before)] == before


def test_a_withdrawn_approval_stays_on_record_and_is_not_inherited():
    history = History("any")
    history.add(Row(action="Fit", result={}))
    history.review(1, comment="fine", approved=True)
    history.restore(1)
    history.review(1, approved=False)
    assert [(r.comment, r.approved) for r in history.row(1).reviews] == [
        ("fine", True),
        ("fine", False),
    ]
    assert not history.row(2).approved
    history.add(Row(action="Set"))
    with pytest.raises(nw.InputError, match="no result to approve"):
        history.review(3, approved=True)


def test_no_text_in_a_csv_runs_as_a_formula():
    frame = pd.DataFrame({"=a": ["=1+1", "x;=2"], "b": [-1.5, 2]}, pd.Index(["@c", "d"], name="+e"))
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"))))
    assert rows == [["'+e", "'=a", "b"], ["'@c", "'=1+1", "-1.5"], ["d", "x;=2", "2.0"]]

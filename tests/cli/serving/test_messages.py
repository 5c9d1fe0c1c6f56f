import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from jupyter_server.services.kernels.connection import base

from nmrwidgets.cli._serving.messages import admitted, from_frame, to_frame
from tests.cli.serving.visitor import frame_of

JSON = st.recursive(
    st.none() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["data", "state", "buffer_paths"]), inner)
    ),
    max_leaves=5,
)


def update(**data):
    return {"comm_id": "a", "data": {"method": "update", **data}}


@given(st.lists(st.binary(), max_size=6))
def test_frames_are_jupyters(parts):
    frame = base.serialize_msg_to_ws_v1(parts, "iopub")
    assert to_frame("iopub", parts) == frame
    assert from_frame(frame) == ("iopub", parts)


def test_a_widget_message_passes_with_its_buffers_and_a_plain_header():
    content = update(state={"value": "é"})
    frame = frame_of("comm_msg", content, buffers=[b"\0\xff"], subshell_id="other")
    header, _, _, passed, buffer = admitted(frame)
    assert (json.loads(passed), buffer) == (content, b"\0\xff")
    assert json.loads(header).keys() == {"msg_id", "msg_type", "session", "version"}


@pytest.mark.parametrize(
    "frame",
    [
        *(
            frame_of(f"{kind}_request", {"code": "1"})
            for kind in ("execute", "inspect", "complete", "history", "debug", "shutdown", "apply")
        ),
        frame_of("kernel_info_request", {}, channel="control"),
        frame_of("comm_open", {"comm_id": "a", "target_name": "jupyter.widget", "data": {}}),
        frame_of("comm_msg", update(state={"value": 1, "_esm": "a.js"})),
        frame_of("comm_msg", update(state={"_model_module": "other"})),
        frame_of("comm_msg", update(state={}, buffer_paths=[["_css"]]), buffers=[b"a.css"]),
        json.dumps({"header": {"msg_type": "kernel_info_request"}, "channel": "shell"}),
    ],
    ids=range(13),
)
def test_what_no_page_sends_is_dropped(frame):
    assert admitted(frame) is None


@given(st.binary(), JSON, st.sampled_from(["comm_open", "comm_msg"]))
def test_a_damaged_message_raises_nothing(junk, content, kind):
    assert admitted(junk) is None
    parts = admitted(frame_of(kind, content))
    assert parts is None or (kind, json.loads(parts[3])) == ("comm_msg", content)

"""Jupyter's messages as they cross the websocket, and which of them may.

A message is a list of parts: header, parent header, metadata and content as JSON, then buffers.
"""

import json
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

PROTOCOL = "v1.kernel.websocket.jupyter.org"
REQUESTS = {"kernel_info_request", "comm_info_request", "comm_open", "comm_msg", "comm_close"}
# Traits that say which script a widget runs.
_CODE = ("_esm", "_css", "_anywidget_id", "_model_", "_view_name", "_view_module")


def to_frame(channel: str, parts: Sequence[bytes]) -> bytes:
    """Return a websocket frame: the number of offsets, the offsets, the channel and the parts."""
    pieces = [channel.encode(), *parts]
    offsets = list(accumulate(map(len, pieces), initial=8 * (len(pieces) + 2)))
    return b"".join([struct.pack(f"<{len(offsets) + 1}Q", len(offsets), *offsets), *pieces])


def from_frame(frame: bytes) -> tuple[str, list[bytes]]:
    """Undo ``to_frame``."""
    offsets = struct.unpack_from(f"<{min(struct.unpack_from('<Q', frame)[0], 10_000)}Q", frame, 8)
    channel, *parts = (frame[start:end] for start, end in pairwise(offsets))
    return channel.decode(), parts


def admitted(frame: str | bytes) -> list[bytes] | None:
    """Return the message for the kernel, or None if it is not one that a page sends.

    It is written anew from what was checked, so the kernel cannot read it in another way.
    """
    if isinstance(frame, str):
        return None
    try:
        channel, (header, _, metadata, content, *buffers) = from_frame(frame)
        header, metadata, content = map(json.loads, (header, metadata, content))
        names = ("msg_id", "msg_type", "session")
        plain = {name: str(header[name]) for name in names} | {"version": "5.3"}
        if channel != "shell" or not _is_harmless(plain["msg_type"], content):
            return None
        return [*(json.dumps(part).encode() for part in (plain, {}, metadata, content)), *buffers]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, struct.error):
        return None


def _is_harmless(kind: str, content: Any) -> bool:
    if kind == "comm_open":  # any other target would make a widget of the browser's choosing
        return bool(content["target_name"] == "jupyter.widget.control")
    if kind == "comm_msg":
        data = content["data"]
        traits = [*data.get("state", ()), *(path[0] for path in data.get("buffer_paths", ()))]
        return not any(trait.startswith(_CODE) for trait in traits)
    return kind in REQUESTS

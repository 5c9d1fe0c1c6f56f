"""A visitor to ``nmrwidgets serve`` that speaks the page's protocol with no browser."""

import http.client
import json
import re
import socket
import time
import uuid
from contextlib import ExitStack, closing, suppress
from urllib.parse import urlsplit

import psutil
from websockets.sync.client import connect

from nmrwidgets.cli._serving.messages import PROTOCOL, from_frame, to_frame


def frame_of(kind, content, *, channel="shell", buffers=(), identity="1", **header):
    header = {"msg_id": identity, "msg_type": kind, "session": "test", **header}
    parts = [json.dumps(part).encode() for part in (header, {}, {"version": "1.0.0"}, content)]
    return to_frame(channel, [*parts, *buffers])


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def kernel_process(server, kernel_id):
    """Find a page's kernel by the sockets that it has in its folder."""
    for child in psutil.Process(server.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if any(f"/{kernel_id[:8]}/" in (s.laddr or "") for s in child.net_connections("unix")):
                return child
    raise LookupError(kernel_id)


class Visitor:
    """Keeps its cookies, the state of the widgets by their ids, and all messages that it heard."""

    def __init__(self, address):
        self.address = urlsplit(address)
        self.cookies, self.widgets, self.heard = {}, {}, []
        self.sent = self.received = 0
        self._open = ExitStack()

    def _headers(self, more):
        return {"Cookie": "; ".join(f"{k}={v}" for k, v in self.cookies.items()), **more}

    def fetch(self, path, method="GET", **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.address.port, 120)) as line:
            line.request(method, path, headers=self._headers(headers))
            response = line.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", ()):
                self.cookies.update([cookie.split(";")[0].split("=")])
            return response.status, response.read().decode(errors="replace")

    def connect(self, kernel_id, **headers):
        line = connect(
            f"ws://{self.address.netloc}/api/kernels/{kernel_id}/channels"
            f"?sent={self.sent}&received={self.received}",
            sock=socket.create_connection(("127.0.0.1", self.address.port)),
            subprotocols=[PROTOCOL],
            additional_headers=self._headers(headers),
            max_size=None,
        )
        self.line = self._open.enter_context(line)

    def __enter__(self):
        status, page = self.fetch(f"/?{self.address.query}")
        assert status == 200
        self.kernel = re.search(r'"kernelId": "(.*?)"', page)[1]
        self.connect(self.kernel)
        self.ask("comm_open", {"comm_id": "c", "target_name": "jupyter.widget.control", "data": {}})
        self.refresh()
        return self

    def __exit__(self, *_):
        self._open.close()
        with suppress(OSError):
            self.fetch(f"/voila/api/shutdown/{self.kernel}", "POST")

    def send(self, frame):
        self.sent += 1
        self.line.send(frame)

    def listen(self, enough):
        """Take in messages until ``enough()``."""
        deadline = time.monotonic() + 120
        while not enough():
            frame = self.line.recv(deadline - time.monotonic())
            if isinstance(frame, str):
                continue
            self.received += 1
            header, parent, _, content = map(json.loads, from_frame(frame)[1][:4])
            self.heard.append((header["msg_type"], parent.get("msg_id"), content))
            data = content.get("data", {})
            for name, model in data.get("states", {}).items():
                self.widgets[name] = model["state"]
            if "state" in data:
                self.widgets.setdefault(content["comm_id"], {}).update(data["state"])

    def ask(self, kind, content, buffers=()):
        """Send a message, and wait until the kernel has dealt with it."""
        identity, start = uuid.uuid4().hex, len(self.heard)
        self.send(frame_of(kind, content, buffers=buffers, identity=identity))
        done = ("status", identity, {"execution_state": "idle"})
        self.listen(lambda: done in self.heard[start:])

    def refresh(self):
        self.ask("comm_msg", {"comm_id": "c", "data": {"method": "request_states"}})

    def find(self, **state):
        """Return the id of the first widget whose traits end with these texts."""
        return next(
            name
            for name, has in self.widgets.items()
            if all(key in has and str(has[key]).endswith(text) for key, text in state.items())
        )

    def tell(self, widget, content, buffers=()):
        data = {"method": "custom", "content": content}
        self.ask("comm_msg", {"comm_id": widget, "data": data}, buffers)

    def press(self, label):
        self.tell(self.find(description=label, _model_name="ButtonModel"), {"event": "click"})

    def introduce(self, secret):
        """Say who this is, so that work is kept for recovery."""
        self.tell(self.find(_anywidget_id=".Visitor"), {"secret": secret})

    def shows(self, text):
        return any(text in str(state.get("value", "")) for state in self.widgets.values())

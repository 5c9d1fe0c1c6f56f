"""The page, its scripts, and the way to its own kernel. There is no route to any other file."""

import asyncio
import re
import secrets
from importlib.resources import files
from typing import Any

import jinja2
from tornado import web, websocket
from tornado.iostream import StreamClosedError

from nmrwidgets.cli._serving import front_end
from nmrwidgets.cli._serving.gate import GatedApplication, notice, pass_for, same
from nmrwidgets.cli._serving.messages import PROTOCOL
from nmrwidgets.cli._serving.options import Options
from nmrwidgets.cli._serving.seats import Seat, Seats

_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' blob: data:; "
    "frame-ancestors 'self'; form-action 'self'; base-uri 'none'"
)
_BROWSER_COOKIE = "nmrwidgets-browser-"
_GOING_AWAY = 1001


def application(options: Options) -> web.Application:
    """Return the routes. Their addresses are relative, so a proxy may put them under any path.

    The setting ``seats`` has to be added.
    """
    page, script = (
        (files(__package__) / name).read_text(encoding="utf-8")
        for name in ("page.html.j2", "page.js")
    )
    template = jinja2.Environment(autoescape=True).from_string(page)
    return GatedApplication(
        [
            (r"/", _Page),
            (r"/api/kernels/([\w-]+)", _Kernel),
            (r"/api/kernels/([\w-]+)/channels", _Channels),
            (r"/voila/api/shutdown/([\w-]+)", _Shutdown),
            *(
                (rf"/{re.escape(address)}/(\w[\w.-]*)", _Script, {"path": str(folder)})
                for address, folder in front_end.folders().items()
            ),
        ],
        page_token=options.token,
        page_parts=template.make_module({"script": script}),
        page_config=front_end.page_config(),
        websocket_ping_interval=60,
    )


class _Script(web.StaticFileHandler):
    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")  # Voilà's names stay when its version changes

    def get_content_type(self) -> str:
        # Windows takes types from its registry, where other programs change them.
        known = {"js": "text/javascript", "css": "text/css"}
        return known.get(self.path.rpartition(".")[2]) or super().get_content_type()


class _Handler(web.RequestHandler):
    @property
    def seats(self) -> Seats:
        seats: Seats = self.settings["seats"]
        return seats

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")

    def browser_secrets(self) -> list[str]:
        """Return what this browser is known by. Tabs that opened at once each got their own."""
        cookies = self.request.cookies.items()
        own = (cookie.value for name, cookie in cookies if name.startswith(_BROWSER_COOKIE))
        return [secret for secret in own if re.fullmatch(r"[0-9a-f]{48}", secret)]

    def own_seat(self, kernel_id: str) -> Seat:
        """Return this browser's kernel. Another's is as good as not there."""
        seat = self.seats.taken.get(kernel_id)
        if seat is None or not any(same(secret, seat.owner) for secret in self.browser_secrets()):
            raise web.HTTPError(404)
        return seat


class _Page(_Handler):
    _seat: Seat | None = None

    async def get(self) -> None:
        self.set_header("Content-Security-Policy", _POLICY)
        self.set_header("Referrer-Policy", "same-origin")
        if token := self.settings["page_token"]:
            self._remember(*pass_for(token))
        if not (known := self.browser_secrets()):
            known = [secrets.token_hex(24)]
            self._remember(_BROWSER_COOKIE + secrets.token_hex(3), known[0])
        seat = self._seat = self.seats.take(known[0])
        if seat is None:
            self.set_status(503)
            self.set_header("Retry-After", "60")
            text = "As many pages are open as this server allows. Close one that you do not need, "
            again = '<button onclick="location.reload()">Try again</button>'
            self.write(notice("nmrwidgets is full", text + "or try again in a minute.", again))
            return
        parts = self.settings["page_parts"]
        self.write(parts.opening(self.settings["page_config"] | {"kernelId": seat.id}))
        try:
            await self.flush()  # the browser can fetch scripts while the kernel starts
        except StreamClosedError:
            return
        self.write(parts.closing(await asyncio.shield(seat.kernel.view)))

    def _remember(self, name: str, value: str) -> None:
        # With no path, a cookie holds for the folder of the page, wherever a proxy has put that.
        self.set_cookie(name, value, path="", httponly=True, samesite="Lax")

    def on_connection_close(self) -> None:
        if self._seat:
            self.seats.end(self._seat, "lost")


class _Kernel(_Handler):
    def get(self, kernel_id: str) -> None:
        self.write({"id": self.own_seat(kernel_id).id, "name": "nmrwidgets"})


class _Shutdown(_Handler):
    def post(self, kernel_id: str) -> None:
        self.seats.end(self.own_seat(kernel_id), "lost")
        self.set_status(204)


class _Channels(_Handler, websocket.WebSocketHandler):
    def prepare(self) -> None:
        self._seat = self.own_seat(self.path_args[0])

    def select_subprotocol(self, subprotocols: list[str]) -> str | None:
        return PROTOCOL if PROTOCOL in subprotocols else None

    def open(self, *args: str, **kwargs: Any) -> None:
        self.set_nodelay(True)
        counts = [self.get_argument(name, "0") for name in ("sent", "received")]
        sent, received = (int(n) if re.fullmatch("[0-9]{1,15}", n) else -1 for n in counts)
        if self._seat.id not in self.seats.taken or not self._seat.attach(self, sent, received):
            self.close(1000, "lost")

    def on_message(self, message: str | bytes) -> None:
        if self._seat.socket is self:
            self._seat.receive(message)

    def on_close(self) -> None:
        if self._seat.socket is self:
            self._seat.socket, self._seat.left = None, self.close_code == _GOING_AWAY

"""Who may ask for anything at all. Every request passes here before it is routed."""

import hashlib
import hmac
from html import escape
from typing import Any
from urllib.parse import urlsplit

from tornado import httputil, web

from nmrwidgets.cli._serving.options import is_loopback

_NOTICE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>nmrwidgets</title><link rel="icon" href="data:,">
<meta name="color-scheme" content="light dark"><meta name="viewport" content="width=device-width">
<body style="font: 15px/1.5 system-ui, sans-serif; max-width: 34em; margin: 20vh auto 0">
<h1 style="font-size: 20px">{title}</h1><p>{text}</p>{control}</body></html>"""
_TOKEN_FORM = """<form><label>Token <input name="token" type="password" size="40" autofocus></label>
<button>Open</button></form>"""


def notice(title: str, text: str, control: str = "") -> str:
    """Return a page that says one thing."""
    return _NOTICE.format(title=escape(title), text=escape(text), control=control)


def pass_for(token: str) -> tuple[str, str]:
    """Return the name and value of the cookie that stands in for a token once it was shown."""
    name, value = (hmac.new(token.encode(), use, hashlib.sha256) for use in (b"name", b"value"))
    return f"nmrwidgets-pass-{name.hexdigest()[:4]}", value.hexdigest()


def same(offered: str | bytes, secret: str) -> bool:
    """Compare in a time that tells nothing about the secret."""
    encoded = offered.encode(errors="replace") if isinstance(offered, str) else offered
    return hmac.compare_digest(encoded, secret.encode())


def refusal(request: httputil.HTTPServerRequest, token: str) -> str | None:
    """Return the page that turns this request away, or None if it may go on."""
    headers = request.headers
    origin = headers.get("Origin")
    embedded = headers.get("Sec-Fetch-Dest", "document") != "document"
    if (origin is not None and _host_of(origin) != request.host.lower()) or (
        embedded and headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    ):
        return notice("Refused", "This request came from another site.")
    if not token:
        # Any site can make its own name lead to this computer.
        if is_loopback(request.host_name):
            return None
        return notice("Refused", "To be reached by this name, the server needs a token.")
    name, value = pass_for(token)
    if (
        any(same(offered, token) for offered in request.query_arguments.get("token", ()))
        or same(headers.get("Authorization", ""), f"token {token}")
        or (name in request.cookies and same(request.cookies[name].value, value))
    ):
        return None
    title = "That token is wrong" if "token" in request.query_arguments else "A token is needed"
    return notice(title, "Ask whoever started nmrwidgets for the token.", _TOKEN_FORM)


def _host_of(origin: str) -> str:
    try:
        return urlsplit(origin).netloc.lower()
    except ValueError:
        return ""


class _Refusal(web.RequestHandler):
    def initialize(self, page: str) -> None:
        self._page = page

    def prepare(self) -> None:
        self.set_status(403)
        self.finish(self._page)


class GatedApplication(web.Application):
    """Routes only what ``refusal`` lets through. The token is the setting ``page_token``."""

    def find_handler(self, request: httputil.HTTPServerRequest, **kwargs: Any) -> Any:
        if page := refusal(request, self.settings["page_token"]):
            return self.get_handler_delegate(request, _Refusal, {"page": page})
        return super().find_handler(request, **kwargs)

    def log_request(self, handler: web.RequestHandler) -> None:
        """Log no addresses, since they can hold the token."""

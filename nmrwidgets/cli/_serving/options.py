"""What a server is started with."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

from nmrwidgets.core.errors import InputError

METHODS = ("templates", "references", "lineshape", "calibration", "species")
TOKEN_VARIABLE = "NMRWIDGETS_TOKEN"
STOP_SECONDS = 20  # how long a kernel may take to end
_SHORTEST_TOKEN = 16


@dataclass(frozen=True, kw_only=True)
class Options:
    """The checked flags. An empty ``token`` means none, and ``idle_seconds`` may be infinite."""

    token: str = ""
    data_dir: Path | None = None
    method: str | None = None
    analysis: Path | None = None
    row: int | None = None
    idle_seconds: float
    max_pages: int


def is_loopback(host: str) -> bool:
    """Whether a name or address can only mean this computer. No name is looked up."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def choose_token(host: str, given: str, *, wanted: bool) -> str:
    """Return the given token. Else make one up if it is wanted, or other computers can connect."""
    if not given:
        return secrets.token_hex(24) if wanted or not is_loopback(host) else ""
    if len(given) < _SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in given):
        raise InputError(
            f"{TOKEN_VARIABLE} needs at least {_SHORTEST_TOKEN} characters, "
            "with no spaces or accents."
        )
    return given


def address_of(host: str, port: int, token: str = "") -> str:
    """Return what a visitor types into the browser."""
    name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
    query = f"?{urlencode({'token': token})}" if token else ""
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/{query}"

"""``nmrwidgets serve`` up to where it would start serving."""

import math
import os
import socket

import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from nmrwidgets.cli._serving.options import address_of


@pytest.fixture
def started(monkeypatch):
    """Run the command, on the loopback address whatever it asks for, and give its options."""
    monkeypatch.delenv("NMRWIDGETS_TOKEN", raising=False)

    def start(*flags, meanwhile=lambda options: None):
        seen = []

        def serve(options, sockets, scratch, announce):
            seen.append(options)
            announce()
            meanwhile(options)

        with socket.create_server(("127.0.0.1", 0)) as own:
            monkeypatch.setattr("tornado.netutil.bind_sockets", lambda port, host: [own])
            monkeypatch.setattr("nmrwidgets.cli._serving.server.serve", serve)
            assert main(["serve", "--no-browser", *map(str, flags)]) == 0
        return seen[0]

    return start


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "localhost.example"])
def test_any_other_address_gets_a_token(started, capsys, host):
    token = started("--host", host).token
    printed = capsys.readouterr().out
    assert len(token) == 48
    assert printed.splitlines()[0].endswith(f"/?token={token}")
    assert "not encrypted" in printed


@pytest.mark.parametrize("flags", [[], ["--host", "localhost"], ["--host", "[::1]"]])
def test_this_computer_needs_one_only_on_request(started, flags):
    assert started(*flags).token == ""
    assert started(*flags, "--require-token").token


def test_a_given_token_is_used_and_kept_from_the_kernels(started, monkeypatch, capsys):
    monkeypatch.setenv("NMRWIDGETS_TOKEN", "sixteen&letters!")
    assert started().token == "sixteen&letters!"
    assert "NMRWIDGETS_TOKEN" not in os.environ
    assert address_of("::1", 80, "a&b") == "http://[::1]:80/?token=a%26b"
    monkeypatch.setenv("NMRWIDGETS_TOKEN", "short")
    assert main(["serve", "--no-browser"]) == 2
    assert "at least 16" in capsys.readouterr().err


def test_zero_minutes_mean_never(started):
    assert started("--idle-minutes", 0).idle_seconds == math.inf


def test_a_fixed_method_is_checked_and_cannot_change(started, tmp_path, capsys):
    panel = nw.TemplatePanel(*nw.examples.solid_forms(points=1024))
    panel.run()
    panel.save(path := tmp_path / "it's a method.nmrw")
    content = path.read_bytes()
    assert main(["serve", "--analysis", str(path), "--row", "9"]) == 2
    assert "9" in capsys.readouterr().err

    def spoil(options):
        path.write_bytes(content[:100])
        assert (options.analysis.name, options.analysis.read_bytes()) == (path.name, content)

    assert not started("--analysis", path, meanwhile=spoil).analysis.exists()
    assert main(["serve", "--analysis", str(path)]) == 2
    assert capsys.readouterr().err.startswith(f"nmrwidgets: {path.name}")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--row 2", "needs the --analysis"),
        ("--analysis missing.nmrw", "no such file"),
        ("--data-dir missing", "no such folder"),
        ("--idle-minutes nan", "0 or more"),
        ("--max-pages 0", "1 or more"),
        ("--port 70000", "65535"),
        ("--port {taken}", "in use"),
    ],
)
def test_bad_flags(flags, message, capsys):
    with socket.create_server(("127.0.0.1", 0)) as own:
        flags = flags.format(taken=own.getsockname()[1]).split()
        assert main(["serve", "--no-browser", *flags]) == 2
    assert message in capsys.readouterr().err

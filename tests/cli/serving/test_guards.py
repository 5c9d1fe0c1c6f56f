"""What a visitor cannot do, on a server whose data folder holds all of its own folders."""

import tempfile
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

import nmrwidgets as nw
from tests.browser import harness
from tests.cli.serving.visitor import Visitor, frame_of, until

SCRIPT = "/voila/static/voila.js"


@pytest.fixture(scope="module")
def top():
    with tempfile.TemporaryDirectory() as name:  # short enough for sockets, unlike pytest's
        (Path(name) / "home").mkdir()
        yield Path(name)


@pytest.fixture(scope="module")
def address(top):
    home = str(top / "home")
    flags = "--require-token", "--method=templates", "--max-pages=2", "--data-dir", home
    with harness.served(*flags, env={"TMPDIR": home, "NMRWIDGETS_RECOVERY_DIR": home}) as url:
        yield url


@pytest.fixture(scope="module")
def first(address):
    with Visitor(address) as visitor:
        yield visitor


@pytest.fixture(scope="module")
def second(address):
    with Visitor(address) as visitor:
        yield visitor


def test_every_route_needs_the_token(address, first):
    stranger = Visitor(address)
    stranger.cookies = {k: v for k, v in first.cookies.items() if "browser" in k}
    for path in ("/", "/?token=", "/?token=%ff", SCRIPT, f"/api/kernels/{first.kernel}", "/none"):
        assert stranger.fetch(path)[0] == 403
    assert stranger.fetch(f"/voila/api/shutdown/{first.kernel}", "POST")[0] == 403
    assert stranger.fetch(SCRIPT, Authorization="token wrong")[0] == 403
    with pytest.raises(InvalidStatus, match="403"):
        stranger.connect(first.kernel)
    assert stranger.fetch(SCRIPT, Authorization=first.address.query.replace("=", " "))[0] == 200


def test_another_site_cannot_use_a_visitors_cookies(first):
    assert first.fetch(SCRIPT)[0] == 200
    embedded = {"Sec-Fetch-Dest": "iframe", "Sec-Fetch-Site": "same-site"}
    assert first.fetch("/", **embedded)[0] == 403
    with pytest.raises(InvalidStatus, match="403"):
        first.connect(first.kernel, Origin="http://other.example")


def test_there_is_no_route_to_files_or_to_other_kernels(first, second, top):
    (top / "home" / "note.txt").write_text("private")
    for path in (
        *("/api/kernels", "/api/sessions", "/api/contents", "/voila/api/contents", "/voila/tree"),
        *("/note.txt", "/files/note.txt", "/voila/files/note.txt", "/voila/render/a.ipynb"),
        *("/voila/static/../page.html", "/voila/static/a%2f..%2f..%2fpage.html"),
        f"/api/kernels/{first.kernel}",
    ):
        assert second.fetch(path)[0] == 404, path
    assert second.fetch("/api/kernels", "POST")[0] == 404
    assert second.fetch(f"/voila/api/shutdown/{first.kernel}", "POST")[0] == 404
    with pytest.raises(InvalidStatus, match="404"):
        second.connect(first.kernel)
    assert first.fetch(f"/api/kernels/{first.kernel}")[0] == 200


def test_a_full_server_says_so(address, first, second):
    status, page = first.fetch("/")
    assert status == 503
    assert "nmrwidgets is full" in page


def test_no_code_is_run_and_no_widget_made(first, top):
    upload, before = first.find(_anywidget_id=".Upload"), set(first.widgets)
    code = {"code": f"open({str(top / 'ran')!r}, 'w')", "silent": False}
    opening = {"comm_id": "new", "target_name": "jupyter.widget"}
    state = {"method": "update", "state": {"_esm": "changed"}}
    for frame in (
        frame_of("execute_request", code),
        frame_of("execute_request", code, channel="control"),
        frame_of("shutdown_request", {"restart": False}, channel="control"),
        frame_of("comm_open", opening | {"data": {"state": first.widgets[upload]}}),
        frame_of("comm_msg", {"comm_id": upload, "data": state}),
        b"junk",
    ):
        first.send(frame)
    root = {"method": "update", "state": {"_root": str(top), "_folder": str(top)}}
    disk = first.find(_anywidget_id=".DiskBrowser")
    first.ask("comm_msg", {"comm_id": disk, "data": root})
    first.tell(disk, {"step": "list"})
    first.refresh()
    assert not [message for message in first.heard if message[1] == "1"]
    assert not (top / "ran").exists()
    assert set(first.widgets) == before
    assert first.widgets[upload]["_esm"] != "changed"
    assert first.widgets[disk]["_listing"]["place"] == "home"


def test_uploads_and_drafts_stay_their_owners(first, second, top):
    home, (mixture, (template, _)) = top / "home", nw.examples.solid_forms(points=1024)
    nw.write(mixture, top / "secret.csv")
    nw.write(template, home / "public.csv")
    content = (top / "secret.csv").read_bytes()
    first.introduce("a" * 48)
    first.press("Load example")
    upload, files = (
        first.find(_anywidget_id=".Upload"),
        [{"path": "secret.csv", "size": len(content)}],
    )
    first.tell(upload, {"step": "begin", "upload": 1, "files": files})
    first.tell(upload, {"step": "chunk", "upload": 1}, [content])
    (uploaded,) = home.rglob("secret.csv")
    until(lambda: list(home.rglob("*.nmrw")))
    assert uploaded.read_bytes() == content
    (home / "outside.csv").symlink_to(top / "secret.csv")

    second.introduce("b" * 48)
    disk = second.find(_anywidget_id=".DiskBrowser")
    second.tell(disk, {"step": "list"})
    listing = second.widgets[disk]["_listing"]
    names = {entry["name"] for entry in listing["entries"]}
    assert {name for name in names if not name.startswith("pymp-")} - {"note.txt"} == {"public.csv"}
    second.tell(disk, {"step": "load", "turn": listing["turn"], "entries": []})
    assert "public" in str(second.widgets[second.find(_anywidget_id="._Listing")]["rows"])
    for private in ("secret.csv", "outside.csv", "simulated mixture", str(top)):
        assert private not in str(second.heard)


def test_a_broken_line_goes_on_only_if_nothing_is_lost(first):
    first.send(frame_of("kernel_info_request", {}, identity="in transit"))
    first.line.close()
    first.sent += 1
    first.connect(first.kernel)
    with pytest.raises(ConnectionClosed, match="lost"):
        first.line.recv(120)
    first.sent -= 1
    first.connect(first.kernel)
    reply = ("kernel_info_reply", "in transit")
    first.listen(lambda: reply in [message[:2] for message in first.heard])

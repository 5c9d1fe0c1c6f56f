"""Servers and a browser for tests and benchmarks. Everything stays on the loopback address."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # covers numeric addresses too
]
# Plain Voilà asks for this on every page. ``nmrwidgets serve`` has a policy that would report it.
_VOILA_ICONS = "https://cdn.jsdelivr.net/npm/@fortawesome/"
_REPORT_POLICY = """addEventListener("securitypolicyviolation", (event) => {
    reportError(new Error(`Outside request: ${event.blockedURI}`));
})"""


@contextmanager
def chromium():
    path = os.environ.get("NMRWIDGETS_CHROMIUM") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()


@contextmanager
def offline_page(browser, **options):
    """A 1366 × 768 page in a browser profile of its own, which reaches only this machine.

    Script errors and outside requests collect in .errors, and fail the test when the page closes.
    """
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
    context.set_default_timeout(120_000)
    context.add_init_script(_REPORT_POLICY)
    page = context.new_page()
    errors = page.errors = []

    def check(request):
        address = urlsplit(request.url)
        outside = address.hostname not in ("127.0.0.1", None)
        if outside and not request.url.startswith(_VOILA_ICONS):
            errors.append(f"Outside request: {request.url}")

    context.on("weberror", lambda error: errors.append(str(error.error)))
    context.on("request", check)
    page.on("websocket", check)
    try:
        yield page
        found = list(errors)
    finally:
        page.close(run_before_unload=True)  # lets Voilà stop the page's kernel
        context.close()
    assert not found, found


@contextmanager
def _running(command, env=(), **options):
    """Run a module of this Python, with a folder of its own for work that is kept for recovery."""
    recovery = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    env = {**os.environ, "NMRWIDGETS_RECOVERY_DIR": recovery.name, **dict(env)}
    process = subprocess.Popen([sys.executable, "-m", *command], text=True, env=env, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
        recovery.cleanup()


@contextmanager
def server(*flags, env=()):
    """Run ``nmrwidgets serve``, and give its process. The address that it prints is .address."""
    command = ["nmrwidgets", "serve", "--port", "0", "--no-browser", *map(str, flags)]
    with _running(command, env, stdout=subprocess.PIPE) as process:
        process.address = re.fullmatch(r"nmrwidgets is at (\S+)\n", process.stdout.readline())[1]
        yield process


@contextmanager
def served(*flags, env=()):
    """Run ``nmrwidgets serve``, and give the address that it prints."""
    with server(*flags, env=env) as process:
        yield process.address


def kernel_of(page):
    """Return the id of a served page's kernel."""
    return json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]


def write_notebook(path, code):
    cell = {"cell_type": "code", "id": "a", "metadata": {}, "execution_count": None, "outputs": []}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {"cells": [{**cell, "source": code}], "metadata": {"kernelspec": kernel}}
    path.write_text(json.dumps({**notebook, "nbformat": 4, "nbformat_minor": 5}))


@contextmanager
def _listening(command, folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    private = {
        f"JUPYTER{name}_DIR": str(folder / ".jupyter")
        for name in ("_CONFIG", "_RUNTIME", "LAB_WORKSPACES", "LAB_SETTINGS")
    }
    with _running([*command, "--no-browser", f"--port={port}"], private, cwd=folder):
        for _ in range(600):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/"


def voila(folder, *flags):
    """Serve the notebooks of a folder through plain Voilà."""
    flags = flags or ["--Voila.log_level=WARN"]
    return _listening(["voila", str(folder), "--Voila.ip=127.0.0.1", *flags], folder)


def jupyterlab(folder):
    """Run JupyterLab in a folder. Its token is "test"."""
    flags = [
        "--ip=127.0.0.1",
        "--allow-root",
        "--IdentityProvider.token=test",
        "--log-level=WARN",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    return _listening(["jupyterlab", *flags], folder)


def run_in_lab(page, address, notebook):
    """Open a notebook in JupyterLab and run its first cell."""
    page.goto(f"{address}doc/tree/{notebook}?token=test&reset")
    page.locator(".jp-Notebook-ExecutionIndicator[data-status='idle']:visible").wait_for()
    prompt = page.locator(".jp-InputPrompt:visible").first
    for _ in range(10):  # a page that is still settling can take the focus away
        page.locator(".jp-Cell .cm-content:visible").first.click()
        page.keyboard.press("Control+Enter")
        page.wait_for_timeout(2000)
        if re.search(r"[*\d]", prompt.inner_text()):
            return
    raise AssertionError("JupyterLab did not run the cell")

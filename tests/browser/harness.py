"""Servers and a browser for tests and benchmarks. Everything stays on the loopback address."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def chromium():
    path = os.environ.get("NMRWIDGETS_CHROMIUM") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def offline_page(browser):
    """A 1366 × 768 page that reaches only this machine. Script errors collect in .errors."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.route(
        lambda url: urlsplit(url).hostname not in ("127.0.0.1", None), lambda route: route.abort()
    )
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.errors = []
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    yield page
    page.close(run_before_unload=True)  # lets Voilà stop the page's kernel
    context.close()


@contextmanager
def _running(command, **options):
    process = subprocess.Popen([sys.executable, "-m", *command], text=True, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def served(*flags):
    """Run ``nmrwidgets serve``, and give the address that it prints."""
    command = ["nmrwidgets", "serve", "--port", "0", "--no-browser", *map(str, flags)]
    with _running(command, stdout=subprocess.PIPE) as process:
        yield re.search(r"http://\S+", process.stdout.readline())[0]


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
    with _running(
        [*command, "--no-browser", f"--port={port}"], cwd=folder, env=os.environ | private
    ):
        for _ in range(600):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/"


def voila(folder):
    """Serve the notebooks of a folder through plain Voilà."""
    return _listening(
        ["voila", str(folder), "--Voila.ip=127.0.0.1", "--Voila.log_level=WARN"], folder
    )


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

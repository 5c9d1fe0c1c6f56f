"""The page around the workbench: its token, a proxy, its theme, and its end."""

from contextlib import closing
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import nmrwidgets as nw
from tests.browser import harness
from tests.browser.actions import EXAMPLE, answer, download, press, upload
from tests.browser.proxy import Proxy
from tests.cli.serving.visitor import kernel_process

TOKEN = "a-token-for-this-test"


def test_a_fixed_method_behind_a_proxy_until_its_end(page, tmp_path):
    mixture, templates = nw.examples.solid_forms()
    panel = nw.TemplatePanel(nw.examples.solid_forms(0.3)[0], templates)
    panel.run()
    panel.save(method := tmp_path / "it's {{ a }} method.nmrw")
    nw.write(mixture, tmp_path / "blend.jdx")
    halt = page.get_by_role("alertdialog")
    with (
        harness.server("--analysis", method, env={"NMRWIDGETS_TOKEN": TOKEN}) as server,
        closing(Proxy(urlsplit(server.address).port, "/user/a%40b/nmr/")) as proxy,
    ):
        method.unlink()
        page.emulate_media(color_scheme="dark")
        page.goto(proxy.address)
        page.get_by_label("Token").fill(TOKEN)
        press(page, "Open")
        expect(page.locator(".nmrw-about")).to_contain_text(method.name)
        assert (page.url, page.title()) == (proxy.address, "nmrwidgets")
        assert {cookie["path"] for cookie in page.context.cookies()} == {"/user/a%40b/nmr"}
        expect(page.locator("html")).to_have_attribute("lang", "en")
        expect(page.locator(".nmrw-page")).to_have_css("background-color", "rgb(17, 17, 17)")
        expect(page.locator(".nmrw-page")).to_have_css("color-scheme", "dark")
        page.emulate_media(color_scheme="light")
        expect(page.locator(".nmrw-page")).to_have_css("background-color", "rgb(255, 255, 255)")

        proxy.cut()
        expect(halt).to_contain_text("No answer from the server")
        proxy.down = False
        expect(halt).to_be_hidden()
        upload(page, tmp_path / "blend.jdx")
        expect(answer(page)).to_contain_text(EXAMPLE)
        assert download(page, "Save analysis")[1].startswith(b"PK")

        kernel_process(server, harness.kernel_of(page)).kill()
        expect(halt).to_contain_text("has stopped")
        for _ in range(3):
            page.keyboard.press("Escape")
        expect(halt).to_be_visible()
        press(page, "Reload")
        expect(answer(page)).to_contain_text("Drop a sample")
        server.terminate()
        expect(halt).to_contain_text("nmrwidgets was stopped")
        assert proxy.strays == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<script>missing()</script>", "missing is not defined"),
        ("<img src='http://localhost:{port}/'>", "Outside request"),
        (
            "<meta http-equiv=Content-Security-Policy content=\"img-src 'none'\">"
            "<img src='http://127.0.0.1:{port}/'>",
            "Outside request",
        ),
    ],
    ids=["error", "request", "policy"],
)
def test_the_harness_fails_a_faulty_page(browser, content, message):
    def visit():
        with harness.offline_page(browser) as page, closing(Proxy(0, "/")) as own:
            own.down = True
            page.goto("data:text/html," + content.format(port=urlsplit(own.address).port))
            for _ in range(600):
                page.wait_for_timeout(50)
                if page.errors:
                    break

    with pytest.raises(AssertionError, match=message):
        visit()

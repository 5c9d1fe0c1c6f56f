"""The home view, recovery, reports, scripts and the operator's page, in Chromium."""

import runpy
from dataclasses import replace

from playwright.sync_api import expect

import nmrwidgets as nw
from nmrwidgets.panels.workbench.catalogue import CATALOGUE
from tests.browser import harness
from tests.browser.actions import EXAMPLE, answer, download, open_method, press, upload

HOSTILE = '=1+\'"<script>window.ran = 1</script><img src=x onerror="window.ran = 1">'
# What can be seen and pressed needs a name in text, room, contrast, and a way there by keyboard.
UNUSABLE = """() => {
  const paint = document.createElement('canvas').getContext('2d', {willReadFrequently: true});
  const lightness = (...colours) => {
    for (paint.fillStyle of colours) paint.fillRect(0, 0, 1, 1);
    const [r, g, b] = [...paint.getImageData(0, 0, 1, 1).data].map(c => (c / 255) ** 2.2);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const kinds = 'button, select, input, textarea, summary, .jupyter-widget-Collapse-header';
  const shown = [...document.querySelectorAll(kinds)].filter(
    control => control.checkVisibility() && !control.disabled);
  return shown.flatMap(control => {
    const box = control.getBoundingClientRect(), behind = [];
    for (let at = control; at; at = at.parentElement)
      behind.unshift(getComputedStyle(at).backgroundColor);
    const ratio = lightness(getComputedStyle(control).color) / lightness('#fff', ...behind);
    const field = control.matches('select, input, textarea');
    const name = field
      ? control.ariaLabel || control.labels[0]?.textContent || control.title
      : control.innerText;
    const faults = {
      unnamed: !name?.trim(),
      tiny: Math.min(box.width, box.height) < 12,
      outside: box.left < 0 || box.right > innerWidth,
      unreachable: control.tabIndex < 0,
      faint: !control.matches('[type=range], [type=checkbox]') && Math.max(ratio, 1 / ratio) < 4.5,
    };
    return Object.keys(faults).filter(fault => faults[fault])
      .map(fault => `${fault}: ${control.outerHTML.slice(0, 150)}`);
  });
}"""


def check_controls(page):
    assert page.evaluate(UNUSABLE) == []
    assert page.locator(".nmrw-toolbar:visible").bounding_box()["height"] < 50  # one line
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def tab_to(page, label):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.innerText") == label:
            return
    raise AssertionError(f"the keyboard never reaches {label}")


def test_every_example_is_one_click_away_in_dark_and_light(page, address):
    page.emulate_media(color_scheme="dark")
    page.goto(address)
    expect(page.locator(".nmrw-card")).to_have_count(5)
    expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    check_controls(page)
    for entry in CATALOGUE.values():
        card = page.get_by_role("region", name=entry.title)
        card.get_by_role("button", name="Try the example").click()
        expect(page.locator(".nmrw-figure:visible").first).to_be_visible()
        expect(answer(page)).to_contain_text("simulated")
        for fold in page.locator(".jupyter-widget-Collapse-header:visible").all():
            fold.press("Enter")
            expect(fold).to_have_attribute("aria-expanded", "true")
            check_controls(page)
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            light = str(scheme == "light").lower()
            expect(page.locator("body")).to_have_attribute("data-jp-theme-light", light)
            check_controls(page)
        press(page, "Home")
        expect(card.get_by_role("button", name="Continue")).to_be_visible()


def test_by_keyboard_to_an_answer_and_back_after_a_crash(page, browser, address):
    page.goto(f"{address}?theme=dark")
    expect(page.locator(".nmrw-card")).to_have_count(5)
    expect(page.locator(".nmrw-panel")).to_have_css("background-color", "rgb(17, 17, 17)")
    tab_to(page, "Try the example")
    page.keyboard.press("Enter")
    expect(answer(page)).to_contain_text(EXAMPLE)
    tab_to(page, "Report")
    with page.expect_download():
        page.keyboard.press("Enter")

    again = page.context.new_page()  # the first page never gets to say that it is leaving
    with harness.offline_page(browser) as stranger:
        for visitor in (stranger, again):
            open_method(visitor, address)
        press(again, "Recover")
        expect(answer(again)).to_contain_text(EXAMPLE)
        press(stranger, "Load example")
        expect(answer(stranger)).to_contain_text("Not fitted yet")
        expect(stranger.get_by_role("button", name="Recover")).to_have_count(0)
    again.close()


def test_text_stays_text_from_file_to_report_and_script(page, address, tmp_path, monkeypatch):
    mixture, templates = nw.examples.solid_forms()
    paths = [tmp_path / f"{name}.jdx" for name in ("='blend\"<b>", "amorphous", "crystalline")]
    for spectrum, path in zip([mixture, *templates], paths, strict=True):
        nw.write(replace(spectrum, acquisition=nw.Acquisition(title=HOSTILE)), path)
    open_method(page, address)
    upload(page, *paths)
    expect(page.locator(".nmrw-item-data")).to_have_count(3)
    press(page, "Fit")
    expect(answer(page)).to_contain_text(f"In {paths[0].stem}.")
    press(page, "History")
    page.get_by_label("Comment on row 3").fill(HOSTILE)
    page.get_by_label("Approve row 3").check()
    name, report = download(page, "Report")
    assert name == "blend_b-report.html"

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, "Copy as Python")
    expect(page.get_by_role("dialog")).to_contain_text("Copied.")
    (tmp_path / "copied.py").write_text(page.evaluate("navigator.clipboard.readText()"), "utf-8")
    name, content = download(page, "Save its analysis file")
    (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    share = runpy.run_path("copied.py")["result"].fractions["crystalline"]
    page.keyboard.press("Escape")
    expect(answer(page)).to_contain_text(f"{100 * share:.2f} ±")

    page.locator(".nmrw-methods select:visible").select_option("Peak areas by lineshape fitting")
    page.get_by_role("checkbox", name=paths[0].stem).check()
    press(page, "Load ticked")
    expect(page.locator(".nmrw-item-data:visible")).to_contain_text([paths[0].stem])
    assert page.evaluate("window.ran") is None

    paper = page.context.new_page()
    paper.set_content(report.decode())
    expect(paper.locator(".comment")).to_contain_text(HOSTILE)
    expect(paper.get_by_text(f"Title: {HOSTILE}")).to_have_count(3)
    assert paper.evaluate("!window.ran && [...document.images].every(image => image.naturalWidth)")
    paper.close()


def test_an_operator_drops_a_sample_and_gets_the_report(page, tmp_path):
    mixture, templates = nw.examples.solid_forms()
    nw.TemplatePanel(None, templates).save(tmp_path / "release test.nmrw")
    nw.write(mixture, tmp_path / "<i>lot 7.jdx")
    with harness.served("--analysis", tmp_path / "release test.nmrw") as address:
        page.goto(address)
        expect(answer(page)).to_contain_text("Drop a sample")
        upload(page, tmp_path / "<i>lot 7.jdx")
        expect(answer(page)).to_contain_text(EXAMPLE)
        expect(page.get_by_role("heading", name="<i>lot 7")).to_be_visible()
        expect(page.locator("input:visible")).to_have_count(1)  # for the sample's name
        check_controls(page)
        report = download(page, "Report")[1].decode()
        assert EXAMPLE in report
        assert "release test.nmrw" in report

"""What a user does on a page."""

from pathlib import Path

from playwright.sync_api import expect

import nmrwidgets as nw

expect.set_options(timeout=120_000)
EXAMPLE = f"{100 * nw.fit_templates(*nw.examples.solid_forms()).fractions['crystalline']:.2f} ±"


def open_method(page, address, title="Solid forms by template deconvolution"):
    """Open the served page and choose a method from its home view."""
    page.goto(address)
    page.get_by_role("region", name=title).get_by_role("button", name="Open").click()
    expect(page.locator(".nmrw-methods select:visible")).to_have_value(title)


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def upload(page, *paths):
    page.locator(".nmrw-drop:visible input[multiple]").set_input_files(list(paths))


def open_analysis(page, path):
    page.locator(".nmrw-toolbar:visible input[type=file]").set_input_files(path)


def download(page, label):
    """Press a button, and return the name and the content of the file that it saves."""
    with page.expect_download() as waiting:
        press(page, label)
    return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()


def answer(page):
    return page.locator(".nmrw-answer:visible")


def on_plot(page, across, down=0.5):
    """Return the pixel at these fractions of the main figure."""
    box = page.locator(".nmrw-main-figure:visible").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()

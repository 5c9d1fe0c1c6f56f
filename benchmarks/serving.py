"""The served page in Chromium: python -m benchmarks.serving [start] [visitors] [refits] [--quick]

start: from the request to a usable page, in a new browser profile each time. The baselines are
stock Voilà showing one empty bqplot figure, with and without a preheated kernel.
visitors: pages that are open at once fit different mixtures. Each must show its own answer.
refits: memory while one page fits again and again, with its work kept for recovery.

A process's own memory is what would be freed if it ended (USS). Linux only.
"""

import argparse
import statistics
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from playwright.sync_api import expect

import nmrwidgets as nw
from tests.browser import harness
from tests.browser.actions import answer, open_method, press, upload
from tests.cli.serving.visitor import kernel_process

FIGURE = "import bqplot\nbqplot.Figure()"
POINTS = 32_768
MB = 1e6


def settle() -> None:
    """Wait until the servers have made their next kernels ready."""

    def worked() -> float:
        total = 0.0
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                total += sum(child.cpu_times()[:2])
        return total

    time.sleep(2.5)
    before = -1.0
    while abs((now := worked()) - before) > 0.15:
        before = now
        time.sleep(1)


def start(browser, folder: Path, rounds: int) -> None:
    def showing(address: str, selector: str):
        return lambda page: (page.goto(address), page.locator(selector).first.wait_for())

    harness.write_notebook(folder / "figure.ipynb", FIGURE)
    quiet = "--Voila.log_level=ERROR"
    with (
        harness.voila(folder, quiet) as cold,
        harness.voila(folder, quiet, "--preheat_kernel=True", "--pool_size=1") as hot,
        harness.served() as whole,
        harness.served("--method=templates") as alone,
    ):
        figure = "voila/render/figure.ipynb"
        cases = {
            "Voilà, empty figure": showing(cold + figure, "svg.svg-figure"),
            "Voilà, empty figure, preheated": showing(hot + figure, "svg.svg-figure"),
            "home view": showing(whole, ".nmrw-page button:visible"),
            "template panel alone": showing(alone, ".nmrw-drop button:visible"),
            "home view, then the template panel": lambda page: open_method(page, whole),
        }
        times = {name: [] for name in cases}
        for _ in range(rounds + 1):
            for name, visit in cases.items():
                with harness.offline_page(browser) as page:
                    settle()
                    began = time.perf_counter()
                    visit(page)
                    times[name].append(time.perf_counter() - began)
    medians = {name: statistics.median(taken[1:]) for name, taken in times.items()}
    plain, preheated = list(medians.values())[:2]
    for name, median in medians.items():
        spread = f"{min(times[name][1:]):.2f} to {max(times[name][1:]):.2f}"
        ratios = f"{median / plain:.2f} × stock, {median / preheated:.2f} × preheated"
        print(f"{name}: {median:.2f} s ({spread}), {ratios}")


def write_sample(folder: Path, number: int) -> list[Path]:
    mixture, templates = nw.examples.solid_forms(0.05 * (number + 1), points=POINTS, seed=number)
    (folder := folder / f"visitor {number}").mkdir()
    paths = [folder / f"{data.name}.jdx" for data in (mixture, *templates)]
    for data, path in zip((mixture, *templates), paths, strict=True):
        nw.write(data, path)
    return paths


def load(page, address: str, paths: list[Path]) -> None:
    open_method(page, address)
    upload(page, *paths)
    expect(answer(page)).to_contain_text("Not fitted yet")


def visitors(browser, folder: Path, count: int) -> None:
    samples = [write_sample(folder, number) for number in range(count)]
    with harness.server() as server, ExitStack() as stack:
        family = psutil.Process(server.pid)

        def total() -> float:
            settle()
            members = [family, *family.children(recursive=True)]
            return sum(member.memory_full_info().pss for member in members) / MB

        empty = total()
        pages = [stack.enter_context(harness.offline_page(browser)) for _ in samples]
        for page, paths in zip(pages, samples, strict=True):
            load(page, server.address, paths)
        for page in pages:  # without waiting for each page to settle, so that the fits overlap
            page.get_by_role("button", name="Fit", exact=True).dispatch_event("click")
        for number, (page, paths) in enumerate(zip(pages, samples, strict=True)):
            mixture, *templates = map(nw.read, paths)
            share = 100 * nw.fit_templates(mixture, templates).fractions["crystalline"]
            expect(answer(page)).to_contain_text("±")
            shown = answer(page).inner_text().split("amorphous")[1].split()[0]
            assert shown == f"{share:.{len(shown.partition('.')[2])}f}", (shown, share)
            own = kernel_process(server, harness.kernel_of(page)).memory_full_info().uss / MB
            print(f"visitor {number + 1}: {shown} %, truth {5 * (number + 1)} %, {own:.0f} MB")
        full = total()
    print(f"server with no visitor: {empty:.0f} MB; with {count}: {full:.0f} MB (PSS)")
    print(f"for each visitor: {(full - empty) / count:.0f} MB")


def refits(browser, folder: Path, count: int) -> None:
    with harness.server() as server, harness.offline_page(browser) as page:
        load(page, server.address, write_sample(folder, 0))
        processes = kernel_process(server, harness.kernel_of(page)), psutil.Process(server.pid)
        devtools = page.context.new_cdp_session(page)
        warm_up, sizes = 20, []
        for fit in range(1, warm_up + count + 1):
            press(page, "Fit")
            page.get_by_label(f"Approve row {fit + 2}", exact=True).wait_for(state="attached")
            if fit >= warm_up and (fit - warm_up) % (count // 4) == 0:
                settle()
                devtools.send("HeapProfiler.collectGarbage")
                heap = devtools.send("Runtime.getHeapUsage")["usedSize"]
                sizes.append([*(process.memory_full_info().uss for process in processes), heap])
    for at, name in enumerate(("kernel", "server", "page's scripts")):
        steps = ", ".join(f"{size[at] / MB:.1f}" for size in sizes)
        print(f"{name} over {count} refits: {steps} MB")


if __name__ == "__main__":
    parts = {"start": (start, 7, 1), "visitors": (visitors, 10, 2), "refits": (refits, 200, 8)}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    with harness.chromium() as chromium:
        for part, full, quick in (parts[name] for name in arguments.parts or parts):
            with tempfile.TemporaryDirectory() as scratch:
                part(chromium, Path(scratch), quick if arguments.quick else full)

import pytest

from tests.browser import harness


@pytest.fixture(scope="session")
def browser():
    with harness.chromium() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def address():
    with harness.served() as url:
        yield url


@pytest.fixture
def page(browser):
    """An offline page. A script error or an outside request in it fails the test."""
    with harness.offline_page(browser) as blank:
        yield blank

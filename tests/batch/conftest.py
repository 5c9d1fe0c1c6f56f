import pytest

from tests.batch import studies


@pytest.fixture
def tasks(monkeypatch):
    return studies.in_process(monkeypatch)


@pytest.fixture
def spy(tmp_path, monkeypatch):
    return studies.Spy(tmp_path / "spy", monkeypatch)

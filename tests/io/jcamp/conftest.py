import pytest

from nmrwidgets.io import jcamp


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("jcamp") / "sample.jdx"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def load(save):
    """Read without the front door, which would turn any exception into an InputError."""

    def load(content):
        (entry,) = jcamp.entries(save(content))
        return entry.load()

    return load

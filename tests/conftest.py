import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("NMRWIDGETS_REFERENCE_DATA")
    if not folder:
        pytest.skip("NMRWIDGETS_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _private_drafts(tmp_path_factory):
    """No test, and no kernel that one starts, touches the user's own unsaved work."""
    os.environ["NMRWIDGETS_RECOVERY_DIR"] = str(tmp_path_factory.mktemp("recovery"))

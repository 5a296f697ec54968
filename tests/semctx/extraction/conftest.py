import shutil

import pytest


@pytest.fixture(scope="session")
def two_launches(simulated, tmp_path_factory):
    """An evening of the simulated logs and the next noon, each of which runs over a full hour."""
    folder = tmp_path_factory.mktemp("launches") / "sam"
    folder.mkdir()
    for hours in ("2024-05-13_19", "2024-05-13_2", "2024-05-14_12", "2024-05-14_13"):
        for path in simulated.glob(f"*{hours}*"):
            shutil.copy(path, folder)
    return folder

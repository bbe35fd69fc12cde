import zipfile

import pytest
from specimens import RELEASES


@pytest.fixture(
    scope="session", params=sorted(path.parent.name for path in RELEASES.glob("*/interface.json")) or ["none"]
)
def release(request):
    """The folder of each recorded release."""
    return RELEASES / request.param


@pytest.fixture(scope="session")
def stored(release, tmp_path_factory):
    """A folder with the files and pickles that it wrote."""
    folder = tmp_path_factory.mktemp("stored")
    with zipfile.ZipFile(release / "stored.zip") as archive:
        archive.extractall(folder)
    return folder

import shutil
from pathlib import Path

import pytest

RELEASES = sorted(names.parent for names in Path(__file__).parent.glob("*/names.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path, monkeypatch):
    """A copy of what one release wrote, as the working folder."""
    folder = shutil.copytree(request.param, tmp_path / "valley")
    monkeypatch.chdir(folder)
    return folder

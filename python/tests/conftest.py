import gc
import tempfile

import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    """Gives each test an empty current folder, and a folder for temporary files that it must leave empty."""
    folder = tmp_path_factory.mktemp("temporary $HOME 'é' ;")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(tmp_path_factory.mktemp("work"))
    yield folder
    gc.collect()
    assert list(folder.iterdir()) == []

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    """Each test works in an empty directory, away from the user's own data path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DATAPATH", "./")

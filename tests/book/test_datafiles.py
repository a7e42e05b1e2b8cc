"""Field files by checksum, from a home that is a local file."""

import hashlib
from pathlib import Path

import pytest

import datafiles
from datafiles import Unavailable, obtain

CONTENT = b"traces"


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    file = tmp_path / "home.su"
    file.write_bytes(CONTENT)
    entry = {"url": file.as_uri(), "sha256": hashlib.sha256(CONTENT).hexdigest()}
    monkeypatch.setattr(datafiles, "HOMES", {"shot.su": entry})
    monkeypatch.setattr(datafiles, "SHARED", tmp_path / "shared")
    monkeypatch.setattr(datafiles, "CACHE", tmp_path / "cache")
    return file


def test_a_file_is_downloaded_only_when_asked_and_only_once(home):
    with pytest.raises(Unavailable, match="is absent"):
        obtain("field/shot.su")
    assert obtain("field/shot.su", download=True).read_bytes() == CONTENT
    home.unlink()
    assert obtain("field/shot.su").read_bytes() == CONTENT


def test_the_shared_folder_serves_only_a_file_with_the_checksum():
    shared = Path("shared/field/shot.su")
    shared.parent.mkdir(parents=True)
    shared.write_bytes(CONTENT)
    assert obtain("field/shot.su") == shared.resolve()
    shared.write_bytes(b"other")
    with pytest.raises(Unavailable, match="wrong checksum"):
        obtain("field/shot.su")
    assert obtain("field/shot.su", download=True).read_bytes() == CONTENT
    assert shared.read_bytes() == b"other"


@pytest.mark.parametrize("cause", ["wrong checksum", "cannot download"])
def test_a_bad_download_leaves_nothing(home, cause):
    home.write_bytes(CONTENT[:3]) if cause == "wrong checksum" else home.unlink()
    with pytest.raises(Unavailable, match=cause):
        obtain("field/shot.su", download=True)
    assert list(Path("cache/field").iterdir()) == []

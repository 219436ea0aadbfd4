import errno
import os
import time
from dataclasses import replace
from pathlib import Path

import pytest

import escgoal
from escgoal import InputError
from escgoal.settings import Settings
from escgoal.studies.store import Conflict, StudyStore, new_id, view_token


@pytest.fixture(scope="module")
def study():
    return escgoal.open_study(Path(__file__).with_name("version-1.escgoal"))


@pytest.fixture
def store(tmp_path):
    return StudyStore(Settings(study_dir=tmp_path))


def noted(study, notes):
    return replace(study, choices=study.choices.but(notes=notes))


def test_the_read_only_token_finds_the_study_but_cannot_write_to_it(store, study):
    id = new_id()
    store.save(id, study, None)
    store.save(view_token(id), noted(study, "scribbles"), None)
    assert store.load(view_token(id))[0].choices == study.choices
    assert id not in "".join(map(str, store.folder.rglob("*")))


@pytest.mark.parametrize("token", ["", "..", "0" * 40, "a/../b", "\0"])
def test_an_unknown_link_is_explained(store, token):
    with pytest.raises(InputError, match="leads to no study"):
        store.load(token)


def test_a_change_rewrites_only_the_manifest_and_a_removed_fit_frees_its_space(store, study):
    revision, folder = store.save("id", study, None), store.folder / view_token("id")
    before = {path.name: path.stat().st_ino for path in folder.iterdir()}
    revision = store.save("id", noted(study, "more"), revision)
    assert [path.name for path in folder.iterdir() if path.stat().st_ino != before[path.name]] == ["study.json"]
    store.save("id", replace(study, fits=study.fits[:1]), revision)
    assert not list(folder.glob(f"*{study.fits[1].key}*"))


def test_a_second_writer_is_noticed(store, study):
    revision = store.save("id", study, None)
    store.save("id", noted(study, "first tab"), revision)
    with pytest.raises(Conflict):
        store.save("id", noted(study, "second tab"), revision)
    assert store.load(view_token("id"))[0].choices.notes == "first tab"


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_leaves_the_last_revision_whole(store, study, monkeypatch, code):
    revision = store.save("id", replace(study, fits=study.fits[:1]), None)

    def fail(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=os.strerror(code)):
        store.save("id", study, revision)
    kept, kept_revision = store.load(view_token("id"))
    assert (len(kept.fits), kept_revision) == (1, revision)
    assert not list(store.folder.rglob("*.draft"))


def test_a_full_quota_refuses_new_work_and_removes_nobodys(tmp_path, study):
    small = replace(study, fits=study.fits[:1])
    store = StudyStore(Settings(study_dir=tmp_path, study_quota_mb=0.2))
    revision = store.save("first", small, None)
    with pytest.raises(InputError, match="is full"):
        store.save("second", study, None)
    store.save("first", noted(small, "still editable"), revision)
    assert store.load(view_token("first"))[0].choices.notes == "still editable"


def test_only_studies_past_their_retention_are_removed(store, study):
    (store.folder / "not a study").mkdir()
    for id, days in (("old", 91), ("recent", 89)):
        store.save(id, study, None)
        os.utime(store.folder / view_token(id) / "study.json", (time.time() - days * 86_400,) * 2)
    os.utime(store.folder / "not a study", (0, 0))
    StudyStore(Settings(study_dir=store.folder)).load(view_token("recent"))
    assert {path.name for path in store.folder.iterdir()} == {"not a study", view_token("recent")}

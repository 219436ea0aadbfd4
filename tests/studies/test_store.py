import errno
import json
import os
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import escgoal
from escgoal import InputError
from escgoal.library.store import Conflict, Deleted, StudyStore, new_id, view_token
from escgoal.settings import Settings
from escgoal.stocks.files.parts import parts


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
    saved, saved_revision = store.load(view_token("id"))
    assert (len(saved.fits), saved_revision) == (1, revision)
    assert not list(store.folder.rglob("*.draft"))


def test_a_full_quota_refuses_new_work_and_removes_nobodys(tmp_path, study):
    small = replace(study, fits=study.fits[:1])
    store = StudyStore(Settings(study_dir=tmp_path, study_quota_mb=0.2))
    revision = store.save("first", small, None)
    with pytest.raises(InputError, match="To make room, delete a study"):
        store.save("second", study, None)
    store.save("first", noted(small, "still editable"), revision)
    assert store.load(view_token("first"))[0].choices.notes == "still editable"


def test_removing_a_fit_makes_room_for_another(tmp_path, study):
    first, second = (replace(study, fits=(fit,)) for fit in study.fits[:2])
    sizes = [sum(len(make()) for make in parts(own).values()) for own in (first, second)]
    store = StudyStore(Settings(study_dir=tmp_path, study_quota_mb=1.1 * max(sizes) / 1e6))
    revision = store.save("id", first, None)
    with pytest.raises(InputError, match="is full"):
        store.save("id", study, revision)
    store.save("id", second, revision)
    assert store.load(view_token("id"))[0].fits[0].key == second.fits[0].key


def leave_unused(store, id, days):
    os.utime(store.folder / view_token(id) / "study.json", (time.time() - days * 86_400,) * 2)


def test_nothing_expires_by_default(store, study):
    for id in ("bookmarked", "other"):
        store.save(id, study, None)
        leave_unused(store, id, 4 * 365)
    restarted = StudyStore(Settings(study_dir=store.folder))
    for id in ("bookmarked", "other"):
        assert restarted.load(view_token(id))[0].choices == study.choices


def test_under_a_limit_only_other_studies_past_it_are_removed(store, study):
    (store.folder / "not a study").mkdir()
    os.utime(store.folder / "not a study", (0, 0))
    for id, days in (("old", 91), ("recent", 89), ("viewed", 91), ("open", 91)):
        store.save(id, study, None)
        leave_unused(store, id, days)
    for id in ("viewed", "recent"):  # The second start finds that the view counted as use.
        limited = StudyStore(Settings(study_dir=store.folder, study_days=90))
        limited.in_use = {view_token("open")}
        limited.load(view_token(id))
    left = {path.name for path in store.folder.iterdir()}
    assert left == {"not a study", ".lock", *map(view_token, ("recent", "viewed", "open"))}
    with pytest.raises(InputError, match="unused for 90 days"):
        limited.load(view_token("old"))


@pytest.mark.parametrize("days", [None, 30])
def test_the_limit_reaches_the_app_through_the_environment(monkeypatch, days):
    monkeypatch.setattr(os, "environ", {})
    Settings(study_days=days).export()
    assert Settings.load().study_days == days


@pytest.mark.parametrize("name", ["version-1.escgoal", "version-2.escgoal"])
def test_a_folder_of_an_earlier_release_opens_whole_and_is_saved_again(store, name):
    file = Path(__file__).with_name(name)
    with zipfile.ZipFile(file) as archive:
        archive.extractall(store.folder / view_token("id"))
    opened, revision = store.load(view_token("id"))
    store.save("id", opened, revision)
    saved, original = parts(store.load(view_token("id"))[0]), parts(escgoal.open_study(file))
    assert {name: make() for name, make in saved.items()} == {name: make() for name, make in original.items()}


def test_a_deleted_study_stays_deleted(store, study):
    revision = store.save("id", study, None)
    store.delete("id")
    restarted = StudyStore(Settings(study_dir=store.folder))
    with pytest.raises(Deleted):
        restarted.save("id", noted(study, "second tab"), revision)
    with pytest.raises(InputError, match="it was deleted"):
        restarted.load(view_token("id"))
    restarted.purge("id")
    with pytest.raises(Deleted):
        restarted.save("id", study, None)
    assert [path.name for path in store.folder.rglob("*") if path.is_file()] == [".lock"]


def test_a_delete_that_fails_says_so(store, study, monkeypatch):
    store.save("id", study, None)

    def fail(*_):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(Path, "rename", fail)
    with pytest.raises(InputError, match="could not delete"):
        store.delete("id")


@pytest.fixture
def checked(store):
    """The folder of a stored study that has refits and scores."""
    store.save("id", escgoal.open_study(Path(__file__).with_name("version-2.escgoal")), None)
    return store.folder / view_token("id")


def open_and_change(store, notes):
    opened, revision = store.load(view_token("id"))
    revision = store.save("id", noted(opened, "a first change"), revision)
    store.save("id", noted(opened, notes), revision)
    return opened


@pytest.mark.parametrize("pattern", ["fit-*-draws-0.npy", "refits-*.npy", "predictions-*", "source-*", "previous-*"])
def test_a_part_that_was_missing_during_a_save_comes_back(store, checked, tmp_path, pattern):
    names = set(parts(store.load(view_token("id"))[0]))
    part = min(checked.glob(pattern))
    aside = part.rename(tmp_path / "aside")
    assert open_and_change(store, "meanwhile").unreadable
    aside.rename(part)
    whole = store.load(view_token("id"))[0]
    assert (set(parts(whole)), whole.unreadable, whole.choices.notes) == (names, (), "meanwhile")


def test_a_fit_that_comes_back_does_not_take_the_name_of_its_replacement(store, checked, tmp_path):
    fit = store.load(view_token("id"))[0].fits[0]
    aside = (part := checked / f"fit-{fit.key}.json").rename(tmp_path / "aside")
    opened, revision = store.load(view_token("id"))
    store.save("id", opened.with_fit(fit.record, fit.name), revision)
    aside.rename(part)
    assert [own.name for own in store.load(view_token("id"))[0].fits][1:] == [fit.name, f"{fit.name} (earlier)"]


def test_a_damaged_refit_stays_on_the_disk_and_the_rest_are_saved_once(store, checked):
    part = next(checked.glob("refits-*.json"))
    stated = json.loads(part.read_bytes())
    stated["refits"][3]["converged"] = "perhaps"
    part.write_text(json.dumps(stated))
    assert open_and_change(store, "first visit").unreadable
    later = open_and_change(store, "second visit")
    assert ([len(own.refits) for own in later.refits], later.unreadable) == ([len(stated["refits"]) - 1], ())
    assert json.loads(part.read_bytes()) == stated


def test_a_passing_read_error_is_not_taken_for_a_missing_study(store, study, monkeypatch):
    revision = store.save("id", study, None)
    store.save("id", noted(study, "first tab"), revision)

    def fail(_):
        raise OSError(errno.EIO, os.strerror(errno.EIO))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", fail)
        with pytest.raises(InputError, match="Reload the page to try again"):
            store.load(view_token("id"))
        with pytest.raises(InputError, match=os.strerror(errno.EIO)):
            store.save("id", replace(study, fits=()), revision)
    assert len(store.load(view_token("id"))[0].fits) == len(study.fits)

"""A folder of studies that more than one process uses."""

import errno
import json
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import filelock
import pytest

import escgoal
from escgoal import InputError, Study
from escgoal.library import locking
from escgoal.library import store as store_module
from escgoal.library.store import Conflict, StudyStore, view_token
from escgoal.settings import Settings
from tests.studies.second_process import append
from tests.studies.test_store import leave_unused

TOKEN = view_token("id")


@pytest.fixture
def store(tmp_path):
    return StudyStore(Settings(study_dir=tmp_path))


def refuse_locks(monkeypatch, code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(filelock, "FileLock", fail)


@pytest.mark.slow
def test_two_processes_lose_no_save_and_a_killed_one_leaves_no_lock(store, monkeypatch):
    store.save("id", Study(), None)
    store.save("old", Study(), None)
    leave_unused(store, "old", 91)
    command = [sys.executable, Path(__file__).with_name("second_process.py"), store.folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        try:
            assert other.stdout.readline() == "ready\n"
            print(60, file=other.stdin, flush=True)
            append(store, "a", 60)
            assert other.stdout.readline() == "done\n"
            print(file=other.stdin, flush=True)
            assert other.stdout.readline() == "holding\n"

            with monkeypatch.context() as patch:
                patch.setattr(locking, "WAIT_SECONDS", 0.05)
                study, revision = StudyStore(Settings(study_dir=store.folder, study_days=90)).load(TOKEN)
                assert Counter(study.choices.notes) == {"a": 60, "b": 60}
                assert (store.folder / view_token("old")).exists()
                for change in (lambda: store.save("id", Study(), revision), lambda: store.delete("id")):
                    with pytest.raises(InputError, match="another escgoal process"):
                        change()
        finally:
            other.kill()
    store.save("id", study.choosing(notes="afterward"), revision)
    assert store.load(TOKEN)[0].choices.notes == "afterward"


def test_a_read_only_folder_is_read_and_not_written(store, monkeypatch):
    revision = store.save("id", Study().choosing(notes="saved"), None)
    refuse_locks(monkeypatch, errno.EROFS)
    with pytest.raises(InputError, match=os.strerror(errno.EROFS)):
        store.save("id", Study(), revision)
    assert store.load(TOKEN)[0].choices.notes == "saved"


def test_a_disk_without_locks_is_still_written_under_one_warning(store, monkeypatch, caplog):
    refuse_locks(monkeypatch, errno.ENOLCK)
    store.save("id", Study().choosing(notes="saved"), None)
    assert store.load(TOKEN)[0].choices.notes == "saved"
    assert caplog.text.count("no file locks") == 1


def test_reading_makes_no_folder(tmp_path):
    with pytest.raises(InputError, match="leads to no study"):
        StudyStore(Settings(study_dir=tmp_path / "studies")).load(TOKEN)
    assert not list(tmp_path.iterdir())


def test_a_save_during_a_read_without_the_lock_is_not_taken_for_damage(store, monkeypatch):
    study = escgoal.open_study(Path(__file__).with_name("version-1.escgoal"))
    revision, assemble = store.save("id", study, None), store_module.assemble
    refuse_locks(monkeypatch, errno.ENOLCK)

    def interrupted(read):
        monkeypatch.setattr(store_module, "assemble", assemble)
        StudyStore(Settings(study_dir=store.folder)).save("id", replace(study, fits=study.fits[:1]), revision)
        return assemble(read)

    monkeypatch.setattr(store_module, "assemble", interrupted)
    opened = store.load(TOKEN)[0]
    assert (len(opened.fits), opened.unreadable) == (1, ())


def test_a_study_of_a_newer_format_is_neither_overwritten_nor_expired(store):
    revision, manifest = store.save("id", Study(), None), store.folder / TOKEN / "study.json"
    manifest.write_text(newer := json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    leave_unused(store, "id", 91)
    StudyStore(Settings(study_dir=store.folder, study_days=90)).save("other", Study(), None)
    for known in (revision, None):
        with pytest.raises(Conflict):
            store.save("id", Study().choosing(notes="from a tab that was open before the upgrade"), known)
    with pytest.raises(InputError, match="newer escgoal"):
        store.load(TOKEN)
    assert manifest.read_text() == newer

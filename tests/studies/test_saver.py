import errno
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import escgoal
from escgoal import InputError
from escgoal.library.saver import Saver
from escgoal.library.store import Conflict, Deleted, NoStudy, StudyStore, view_token
from escgoal.settings import Settings
from tests.workers.jobs import until

NEVER = 3600
"""A pause after which no test sees a retry."""


class FaultyStore(StudyStore):
    fault = None

    def save(self, *arguments):
        if self.fault:
            raise self.fault
        return super().save(*arguments)


@pytest.fixture(scope="module")
def study():
    return escgoal.open_study(Path(__file__).with_name("version-1.escgoal"))


@pytest.fixture
def store(tmp_path):
    return FaultyStore(Settings(study_dir=tmp_path))


def noted(study, notes):
    return replace(study, choices=study.choices.but(notes=notes))


def unheard():
    pass


def on_disk(store, editor):
    return store.load(view_token(editor.study_id))[0].choices.notes


def saved(saver, study):
    editor = saver.create(study, unheard)
    saver.flush()
    return editor


@pytest.mark.parametrize("fault", [InputError("The disk is full."), OSError(errno.EIO, "I/O"), KeyError("a stock")])
def test_a_failed_save_is_what_a_reload_gets_and_is_retried_after_the_tab_closes(store, study, fault, caplog):
    saver, store.fault = Saver(store, pause=0.01), fault
    editor = saver.create(noted(study, "first"), unheard)
    saver.save(editor, noted(study, "latest"))
    until(lambda: saver.state(editor).trouble)
    saver.close(editor)
    assert saver.read(view_token(editor.study_id)).choices.notes == "latest"
    reloaded, again = saver.open(editor.study_id, unheard)
    assert reloaded.choices.notes == "latest" and saver.state(again).unsaved
    saver.close(again)
    store.fault = None
    until(lambda: not saver.state(again).unsaved)
    assert (on_disk(store, editor), saver.state(again).trouble) == ("latest", None)
    assert len(caplog.records) == 1 and "a stock" not in caplog.text


def test_the_pause_doubles_up_to_a_minute_and_a_last_try_ignores_it(store, study):
    saver, store.fault = Saver(store, pause=10), InputError("The disk is full.")
    tried = threading.Event()
    editor = saver.create(study, tried.set)
    tried.wait()
    pauses = []
    for _ in range(5):
        pauses.append(editor.entry.pause)
        saver.flush()
    assert pauses == [10, 20, 40, 60, 60]
    store.fault = None
    saver.flush()
    assert (on_disk(store, editor), editor.entry.pause) == (study.choices.notes, 10)


def test_a_change_during_a_write_is_not_called_saved(store, study, monkeypatch):
    saver = Saver(store, pause=NEVER)
    editor, write = saved(saver, study), store.save

    def overtaken(*arguments):
        saver.save(editor, noted(study, "during"))
        return write(*arguments)

    saver.save(editor, noted(study, "before"))
    with monkeypatch.context() as patch:
        patch.setattr(store, "save", overtaken)
        saver.flush()
    assert (on_disk(store, editor), saver.state(editor).unsaved) == ("before", True)
    saver.flush()
    assert (on_disk(store, editor), saver.state(editor).unsaved) == ("during", False)


def test_memory_is_bounded_by_giving_up_the_oldest_closed_tab_and_never_an_open_one(store, study):
    draws = sum(array.nbytes for fit in study.fits for array in fit.record.posterior.draws.values())
    saver, store.fault = Saver(store, pause=NEVER, max_held=draws), InputError("The disk is full.")
    still_open, oldest, newest = (saver.create(noted(study, notes), unheard) for notes in ("open", "oldest", "newest"))
    for editor in (oldest, newest):
        saver.close(editor)
    store.fault = None
    saver.flush()
    assert [on_disk(store, editor) for editor in (still_open, newest)] == ["open", "newest"]
    assert saver.state(oldest).unsaved
    with pytest.raises(NoStudy, match="restarted before it could save"):
        saver.open(oldest.study_id, unheard)


def test_a_second_tab_cannot_overwrite_work_that_is_still_unsaved(store, study):
    saver = Saver(store, pause=NEVER)
    first = saved(saver, study)
    second = saver.open(first.study_id, unheard)[1]
    saver.save(first, noted(study, "first tab"))
    with pytest.raises(Conflict):
        saver.save(second, noted(study, "second tab"))
    saver.flush()
    assert on_disk(store, first) == "first tab"


def test_a_change_by_another_server_process_is_not_overwritten(store, study):
    saver = Saver(store, pause=NEVER)
    editor = saved(saver, study)
    store.save(editor.study_id, noted(study, "elsewhere"), store.load(view_token(editor.study_id))[1])
    saver.save(editor, noted(study, "here"))
    saver.flush()
    state = saver.state(editor)
    assert (on_disk(store, editor), state.refusal, state.unsaved) == ("elsewhere", Conflict, True)


def test_a_delete_takes_the_unsaved_state_too_and_the_other_tab_is_told(store, study):
    saver, told = Saver(store, pause=NEVER), threading.Event()
    first = saved(saver, study)
    second = saver.open(first.study_id, told.set)[1]
    saver.save(second, noted(study, "unsaved"))
    told.clear()
    saver.delete(first)
    saver.flush()
    assert told.is_set() and saver.state(second).refusal is Deleted
    with pytest.raises(Deleted):
        saver.save(second, noted(study, "again"))
    with pytest.raises(InputError, match="it was deleted"):
        saver.read(view_token(first.study_id))
    store.undelete(first.study_id)
    assert saver.read(view_token(first.study_id)).choices.notes == "unsaved"

"""Every output is checked before the work, and none destroys an input."""

import os
import shutil
from pathlib import Path

import pytest

import escgoal
from data.examples import examples
from escgoal import InputError
from escgoal.cli import batch, comparing
from tests.studies.commands import run
from tests.studies.test_saved_checks import VERSION_2

WRITERS = [
    ("check", "river.csv", "--brood-out", ".csv"),
    ("fit", "river.csv", "--save", ".escgoal"),
    ("batch", "river.csv", "--out", ".csv"),
    ("show", "river.escgoal", "--draws-out", ".csv"),
    ("report", "river.escgoal", "--out", ".xlsx"),
    ("compare", "river.escgoal", "--usual", "--save", ".escgoal"),
    ("sensitivity", "river.escgoal", "--save", ".escgoal"),
]


@pytest.fixture(autouse=True)
def _folder_and_no_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(examples()["tahltan"].path, "river.csv")
    shutil.copy(VERSION_2, "river.escgoal")
    for module, name in ((escgoal, "fit"), (comparing, "local_workers"), (batch, "review")):
        monkeypatch.setattr(module, name, lambda *_, **__: pytest.fail("The work began."))


def spellings(name, suffix):
    Path("inner").mkdir()
    Path(f"soft{suffix}").symlink_to(name)
    Path(f"hard{suffix}").hardlink_to(name)
    Path("linked").symlink_to(".", target_is_directory=True)
    return name, f"inner/../{name}", Path(name).resolve(), f"linked/{name}", f"soft{suffix}", f"hard{suffix}"


@pytest.mark.parametrize("writer", WRITERS[:-2], ids=lambda writer: writer[0])
def test_no_spelling_of_an_input_is_overwritten(writer):
    *arguments, suffix = writer
    before = Path(arguments[1]).read_bytes()
    for output in spellings(arguments[1], suffix):
        with pytest.raises(InputError, match="would overwrite"):
            run(*arguments, output)
    assert Path(arguments[1]).read_bytes() == before


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer[0])
def test_a_path_that_cannot_be_written_is_refused_before_the_work(writer):
    *arguments, suffix = writer
    Path(f"folder{suffix}").mkdir()
    Path(f"dangling{suffix}").symlink_to("absent/target")
    for output, cause in (
        (f"absent/out{suffix}", "there is no folder absent"),
        (f"river.csv/out{suffix}", "there is no folder river.csv"),
        (f"dangling{suffix}", "there is no folder"),
        (f"folder{suffix}", "is a folder"),
        ("out.pdf", "must end in"),
        ("x" * 300 + suffix, "could not be written"),
    ):
        with pytest.raises(InputError, match=cause):
            run(*arguments, output)


def test_a_folder_that_takes_no_file_is_refused(monkeypatch):
    def refuse(**_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    with pytest.raises(InputError, match="Read-only file system"):
        run("fit", "river.csv", "--save", "new.escgoal")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no pipes among its files.")
def test_a_pipe_is_not_replaced_by_a_file():
    os.mkfifo("pipe")
    with pytest.raises(InputError, match="a device or a pipe"):
        run("fit", "river.csv", "--save", "pipe")


def test_the_files_that_a_study_was_made_from_are_inputs_too():
    study = escgoal.open_study("river.escgoal")
    (source,) = study.sources
    Path(source.name).write_bytes(source.content + b"2015,1,1\n")
    Path("renamed.xlsx").write_bytes(source.content)
    with pytest.raises(InputError, match="which the study was made from"):
        run("show", "river.escgoal", "--draws-out", source.name)
    with pytest.raises(InputError, match="which the study was made from"):
        escgoal.save_report(study, "renamed.xlsx")
    with pytest.raises(InputError, match="which this command reads"):
        run("compare", "river.escgoal", "--previous", "river.csv", "--beta-per", 1, "--save", "river.csv")


def test_saving_through_a_link_updates_the_study_behind_it():
    Path("latest.escgoal").symlink_to("river.escgoal")
    run("compare", "latest.escgoal", "--percent", 80, "--save", "latest.escgoal")
    assert Path("latest.escgoal").is_symlink()
    assert escgoal.open_study("river.escgoal").choices.percent == 80

import os
import sys
from pathlib import Path

import pytest

from escgoal import InputError, settings
from escgoal.library.store import NoStudy, StudyStore, new_id, view_token
from escgoal.settings import Settings


@pytest.fixture(autouse=True)
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(settings, "APP_FOLDER", tmp_path)
    monkeypatch.setattr(settings, "SETTINGS_FILE", tmp_path / "escgoal.toml")
    return tmp_path / "escgoal.toml"


def test_flag_then_variable_then_file_then_host_then_default(file, monkeypatch):
    monkeypatch.setattr(settings, "usable_cores", lambda: 8)
    monkeypatch.setattr(settings, "memory_limit", lambda: None)
    assert Settings.load().workers == 4
    os.environ["R_CONFIG_ACTIVE"] = "shinyapps"
    assert Settings.load().workers == 1
    file.write_text("workers = 5")
    assert Settings.load().workers == 5
    os.environ["ESCGOAL_WORKERS"] = "6"
    assert (Settings.load().workers, Settings.load(workers=7).workers) == (6, 7)


@pytest.mark.parametrize(
    ("cores", "gigabytes", "workers"), [(64, 1, 1), (64, 4, 2), (64, 64, 4), (6, 16, 3), (2, 8, 2), (1, 8, 1)]
)
def test_workers_fit_the_container(monkeypatch, cores, gigabytes, workers):
    monkeypatch.setattr(settings, "usable_cores", lambda: cores)
    monkeypatch.setattr(settings, "memory_limit", lambda: gigabytes * 2**30)
    assert Settings.load().workers == workers


def test_a_file_from_notepad_with_a_list_and_a_relative_path(file):
    file.write_text('allowed_origins = ["http://localhost:1", "http://localhost:2"]\r\nstudy_dir = "own"', "utf-8-sig")
    loaded = Settings.load()
    assert (loaded.allowed_origins, loaded.study_dir) == ("http://localhost:1,http://localhost:2", file.parent / "own")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("study-dir = 'a'", "unknown setting, 'study-dir'. Did you mean 'study_dir'"),
        ("ESCGOAL_WORKERS = 1", "Did you mean 'workers'"),
        ("[server]\nworkers = 1", "unknown setting, 'server'"),
        ("max_chains = 1", "bad value for 'max_chains'.*got 1"),
        ("workers = true", "bad value for 'workers'"),
        ("hosting = 'posit'", "bad value for 'hosting'.*'shinyapps'"),
        ("study_dir = ''", "bad value for 'study_dir'"),
        ("workers = 1\ndevice = cpu", "cannot be read as TOML.*line 2"),
    ],
)
def test_a_fault_in_the_file_is_named_even_where_a_flag_overrides_it(file, text, message):
    file.write_text(text)
    with pytest.raises(InputError, match=f"escgoal.toml.*{message}"):
        Settings.load(workers=1, max_chains=4)


@pytest.mark.parametrize(
    ("variables", "host", "lasts"),
    [
        ({}, "other", True),
        ({"POSIT_PRODUCT": "WORKBENCH"}, "other", True),
        ({"POSIT_PRODUCT": "CONNECT"}, "connect", False),
        ({"RSTUDIO_PRODUCT": "CONNECT", "ESCGOAL_STUDY_DIR": "/mnt/studies"}, "connect", True),
        ({"RSTUDIO_PRODUCT": "CONNECT", "R_CONFIG_ACTIVE": "shinyapps"}, "shinyapps", False),
        ({"R_CONFIG_ACTIVE": "shinyapps", "ESCGOAL_STUDY_DIR": "/mnt/studies"}, "shinyapps", False),
        ({"R_CONFIG_ACTIVE": "connect_cloud"}, "shinyapps", False),
        ({"ESCGOAL_DISK_LASTS": "false"}, "other", False),
    ],
)
def test_what_a_host_implies_reaches_the_workers(variables, host, lasts):
    os.environ.update(variables)
    loaded = Settings.for_app()
    assert (loaded.hosting, loaded.disk_lasts) == (host, lasts)
    loaded.export()
    assert Settings.load() == loaded


def test_hosts_that_set_no_variable(monkeypatch, file):
    monkeypatch.setattr(sys.modules["__main__"], "__file__", "/opt/shiny-server/python/SockJSAdapter.py", raising=False)
    assert Settings.for_app().hosting == "shiny-server"
    monkeypatch.setattr(settings, "APP_FOLDER", Path("/srv/connect/apps/escgoal"))
    assert Settings.for_app().hosting == "shinyapps"


def test_a_dead_link_says_that_the_disk_is_erased_only_where_it_is(tmp_path):
    for lasts, cause in ((True, "mistyped"), (False, "disk is erased")):
        with pytest.raises(NoStudy, match=cause):
            StudyStore(Settings(study_dir=tmp_path, disk_lasts=lasts)).load(view_token(new_id()))


def test_on_connect_a_folder_inside_the_app_does_not_last(file):
    file.write_text("hosting = 'connect'\nstudy_dir = 'studies'")
    assert not Settings.for_app().disk_lasts


def test_the_app_under_escgoal_serve_is_standalone():
    Settings.load().export()  # As the command does.
    assert Settings.for_app().hosting == "standalone"

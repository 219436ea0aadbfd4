"""What a host has: a copy of the app's files, and a Python with requirements.txt and nothing else."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import urllib.error
import urllib.request
from contextlib import contextmanager
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

from tests.workers.jobs import until

ROOT = Path(__file__).parents[2]
BUNDLE = ("app.py", "requirements.txt", "README.md", "data", "docs", "escgoal", "models", "modules")


def bundle(folder):
    folder.mkdir()
    for name in BUNDLE:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, folder / name)
    return folder


def is_public(path):
    return all(folder.stat().st_mode & 0o001 for folder in (path, *path.parents))


def _link_or_copy(source, target):
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def bare_python(folder):
    """A new environment that borrows the pinned libraries from this one. Any user can run it.

    Shiny Server runs no app as root, and root's own Python is often where no other user can read it.
    """
    prefix, python = Path(sys.base_prefix).resolve(), Path(sys.executable).resolve()
    if not is_public(prefix):
        unneeded = shutil.ignore_patterns("site-packages", "test", "*.a", "*.opt-?.pyc", "include", "share")
        shutil.copytree(prefix, folder / "python", ignore=unneeded, copy_function=_link_or_copy)
        prefix, python = folder / "python", folder / "python" / python.relative_to(prefix)
    subprocess.run([python, "-m", "venv", "--without-pip", folder / "env"], check=True)

    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder / "env")}))
    pins = map(Requirement, (ROOT / "requirements.txt").read_text().splitlines())
    libraries = (distribution(pin.name) for pin in pins if not pin.marker or pin.marker.evaluate())
    tops = {Path(library.locate_file(file.parts[0])) for library in libraries for file in library.files}
    for top in (top for top in tops if top.name not in ("..", "__pycache__")):
        if is_public(top.resolve().parent):
            (packages / top.name).symlink_to(top)
        elif top.is_dir():
            shutil.copytree(top, packages / top.name, copy_function=_link_or_copy)
        else:
            _link_or_copy(top, packages / top.name)

    script = folder / "run-python"
    script.write_text(f'#!/bin/sh\nLD_LIBRARY_PATH="{prefix}/lib" exec "{folder}/env/bin/python" "$@"\n')
    script.chmod(0o755)
    return script


def health(url):
    try:
        with urllib.request.urlopen(url + "health", timeout=120) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as error:
        return {"status": error.code}
    except OSError:
        return None


@contextmanager
def running(command, url, log, cwd, **variables):
    """A server that has none of this process's variables, once it answers at `url`."""
    env = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "HOME": str(Path.home()), **variables}
    with log.open("a") as output:
        process = subprocess.Popen(list(map(str, command)), cwd=cwd, env=env, stdout=output, stderr=output)
    try:
        until(lambda: process.poll() is not None or health(url))
        assert (health(url) or {}).get("status") == "ok", "".join(own.read_text() for own in log.parent.rglob("*.log"))
        yield process
    finally:
        process.terminate()
        process.wait(60)

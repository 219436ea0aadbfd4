"""Debian's Shiny Server and the Node that it needs, unpacked and never installed: `python tests/hosts/debian.py`.

It needs only the standard library and apt's package lists. Installing would replace any other Node, and bring in R.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

FOLDER = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "escgoal-tests" / "shiny-server"
_NEEDED = re.compile(r"node-|libjs-|libnode\d|libuv1|libc-ares|libicu|libnghttp2|libbrotli")
# These serve the packages' own tests and builds, and would triple the download.
_UNNEEDED = {"node-should", "node-sinon", "node-nan", "node-tape", "node-istanbul", "node-babel7", "node-yargs"}


def _output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"}, **options)
    if done.returncode:
        raise OSError(f"{' '.join(map(str, command[:2]))} failed: {done.stderr.strip()}")
    return done.stdout


def _packages():
    # apt knows handlebars by a virtual name, and node-qs fails to ask for a module of node-deep-equal's.
    found, new = set(), {"shiny-server", "handlebars", "node-deep-equal"}
    while new:
        found |= new
        named = re.findall(r"Depends: ([\w.+-]+)", _output("apt-cache", "depends", "--important", *new))
        new = set(filter(_NEEDED.match, named)) - _UNNEEDED - found
    # Another source's `nodejs` may be newer, but only Debian's can load Shiny Server's compiled module.
    library = next(name for name in found if name.startswith("libnode"))
    version = re.search(r"Candidate: (\S+)", _output("apt-cache", "policy", library))[1]
    return [*sorted(found), f"nodejs={version}"]


def unpacked():
    """The folder that stands for `/`. Node must be started from it. Raises `OSError` if it cannot be fetched."""
    if not FOLDER.is_dir():
        FOLDER.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=FOLDER.parent) as downloads:
            root = Path(downloads, "root")
            _output("apt-get", "download", "-qq", *_packages(), cwd=downloads)
            for package in Path(downloads).glob("*.deb"):
                _output("dpkg", "-x", package, root)
            # Both name files by absolute paths. A relative one of the same length fits into the library too.
            for file in (*root.glob("usr/lib/*/libnode.so.*"), root / "usr/lib/shiny-server/lib/main.js"):
                file.write_bytes(file.read_bytes().replace(b"/usr/share/nodejs/", b"usr/share/nodejs//"))
            shutil.move(root, FOLDER)
    return FOLDER


if __name__ == "__main__":
    print(unpacked())

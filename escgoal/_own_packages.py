"""Bind the top-level names `data`, `models`, `modules` and `app` to escgoal's own.

Python looks in the working folder first, where a user's `models.py` or `data/` would otherwise take their place.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NAMES = ("data", "models", "modules", "app")


class _OwnPackages:
    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(ROOT)]) if name in NAMES else None


for _name in ("data", "models"):
    if _name in sys.modules:
        _file = getattr(sys.modules[_name], "__file__", None)
        if not _file or Path(_file).resolve().parent != ROOT / _name:
            raise ImportError(f"escgoal needs the module name {_name!r}, which is already taken. Rename your {_name}.")
sys.meta_path.insert(0, _OwnPackages)

"""Which host runs the app, and the settings that follow from that."""

import os
import sys
from pathlib import Path
from typing import Any, Literal

Hosting = Literal["standalone", "connect", "shinyapps", "shiny-server", "other"]
"""`standalone` is `escgoal serve`, and `other` any launcher that is not recognized, such as `shiny run`."""

POSIT_HOSTS: tuple[Hosting, ...] = ("connect", "shinyapps", "shiny-server")
"""These take the browser's connection themselves, and write scripts of their own into the page."""

APP_FOLDER = Path(__file__).resolve().parents[1]
"""The folder of app.py."""


def detect_host() -> Hosting | None:
    # shinyapps.io and Connect Cloud, which is treated alike, come first: they may show Connect's signs too.
    is_cloud = os.environ.get("R_CONFIG_ACTIVE") in ("shinyapps", "connect_cloud")
    if is_cloud or APP_FOLDER.is_relative_to("/srv/connect/apps"):
        return "shinyapps"
    if "CONNECT" in (os.environ.get("POSIT_PRODUCT"), os.environ.get("RSTUDIO_PRODUCT")):
        return "connect"
    # Shiny Server sets no variable for a Python app, so only its launcher's name gives it away.
    if Path(getattr(sys.modules.get("__main__"), "__file__", None) or "").name == "SockJSAdapter.py":
        return "shiny-server"
    return None


def implied_settings(hosting: Hosting, study_dir: Path | None) -> dict[str, Any]:
    """`study_dir` is the folder that was asked for, if one was."""
    if hosting not in ("connect", "shinyapps"):
        return {}
    # The app's folder is the one place that is sure to be writable, and that the host's other apps cannot reach.
    own = APP_FOLDER / "escgoal-files"
    folders = {"study_dir": own / "studies", "cache_dir": own / "cache"}
    if hosting == "shinyapps":  # Its usual 1 GB holds one worker, and the limit may not be visible from inside.
        return {**folders, "disk_lasts": False, "workers": 1}
    # Connect replaces the app's folder whenever the app is published.
    return {**folders, "disk_lasts": study_dir is not None and not study_dir.resolve().is_relative_to(APP_FOLDER)}

"""Settings of an installation, from flags and from `ESCGOAL_*` environment variables."""

import os
from pathlib import Path
from typing import Any, Literal, Self

import platformdirs
from pydantic import Field

from data.values import Value


class Settings(Value):
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    allowed_origins: str = ""
    """Origins besides the request's own host that may open the app's WebSocket, separated by commas."""
    device: Literal["auto", "cpu", "gpu"] = "auto"
    workers: int = Field(default=min(max(2, (os.cpu_count() or 2) // 2), 4), ge=1, le=64)
    cache_dir: Path = platformdirs.user_cache_path("escgoal")
    study_dir: Path = platformdirs.user_data_path("escgoal") / "studies"
    study_quota_mb: float = Field(default=2000, gt=0)
    study_days: float | None = Field(default=None, gt=0)
    """Days without use after which a study is removed. Reviews are years apart, so by default none ever is."""
    shared_library: bool = False
    """Whether Home lists every stock and review on the server, and lets any visitor change them."""
    user_header: str = ""
    """The request header in which a proxy that authenticates names the user."""
    word_template: Path | None = None
    """The agency's .docx or .dotx, for every Word file of a visitor who gives none."""
    queue_limit: int = Field(default=50, ge=1)
    max_fit_seconds: float = Field(default=300, gt=0)
    max_draws: int = Field(default=10_000, ge=100)
    max_chains: int = Field(default=8, ge=2)

    @classmethod
    def load(cls, **flags: Any) -> Self:
        """Flags that are not None win over the environment, and that over the defaults."""
        environment = {name: value for name in cls.model_fields if (value := os.environ.get(variable(name)))}
        return cls.of(**{**environment, **{name: value for name, value in flags.items() if value is not None}})

    def export(self) -> None:
        """Put the settings in the environment, where the app and its workers read them."""
        # `load` takes an empty variable as not set.
        os.environ.update({variable(name): "" if value is None else str(value) for name, value in self})


def variable(name: str) -> str:
    return f"ESCGOAL_{name.upper()}"

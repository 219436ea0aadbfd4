"""`escgoal serve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from escgoal.cli.options import Device
from escgoal.settings import Settings


def serve(
    host: Annotated[str | None, Option(help="The address to listen on. [default: 127.0.0.1]")] = None,
    port: Annotated[int | None, Option(help="[default: 8000]")] = None,
    workers: Annotated[int | None, Option(help="Processes that fit.")] = None,
    device: Device = None,
    study_dir: Annotated[Path | None, Option(help="Where working studies are kept.")] = None,
    cache_dir: Annotated[Path | None, Option(help="Where compiled models are kept.")] = None,
) -> None:
    """Serve the app."""
    import uvicorn

    settings = Settings.load(
        host=host, port=port, workers=workers, device=device, study_dir=study_dir, cache_dir=cache_dir
    )
    settings.export()
    uvicorn.run("app:app", host=settings.host, port=settings.port, access_log=False)

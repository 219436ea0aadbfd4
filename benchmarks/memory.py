"""Peak memory of the server and one worker through Chilkat's state-space fit, with nothing compiled beforehand.

Memory is the proportional set size (PSS), which counts a page that processes share only once. It needs Linux.
Other programs that use the same libraries lower it, so the sum of the resident sizes (RSS) is given as an upper bound.
"""

import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.markdown import table
from tests.browser.harness import Server, download, go, launch, open_example, settle, visit

LIMIT_MB = 1000
SAMPLE_SECONDS = 0.05


class Sizes(NamedTuple):
    """In megabytes. The worker's includes multiprocessing's small helper process."""

    together: float
    web: float
    worker: float
    resident: float


def megabytes(server: psutil.Process) -> Sizes:
    sizes = []
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            sizes.append(process.memory_full_info())
    shares = [size.pss / 1e6 for size in sizes]
    return Sizes(sum(shares), shares[0], sum(shares[1:]), sum(size.rss for size in sizes) / 1e6)


@contextmanager
def watching(server: psutil.Process, peaks: dict[str, Sizes], stage: str) -> Iterator[None]:
    samples, done = [megabytes(server)], threading.Event()

    def watch() -> None:
        while not done.wait(SAMPLE_SECONDS):
            samples.append(megabytes(server))

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
    peaks[stage] = max(samples)


def main() -> None:
    peaks: dict[str, Sizes] = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        Server(folder, "--workers", "1", "--cache-dir", str(Path(folder, "cache"))) as server,
    ):
        process = psutil.Process(server.process.pid)
        with watching(process, peaks, "Starting, and compiling the default model"):
            server.wait_until(lambda health: health["warm"])
        with watching(process, peaks, "Compiling and fitting Chilkat"):
            page = visit(launch(playwright).new_page(), server.url)
            open_example(page, "chilkat")
            settle(page)
        through_fit = max(peaks.values()).together
        with watching(process, peaks, "Then its study file and Word report"):
            go(page, "report")
            for button in ("#report-study", "#report-documents-docx"):
                download(page, button)
    rows = ([stage, *(f"{size:,.0f} MB" for size in peak)] for stage, peak in peaks.items())
    print(table(["Peak during", "Together", "Web process", "Worker", "Sum of RSS"], rows))
    if through_fit >= LIMIT_MB:
        sys.exit(f"The fit took {through_fit:,.0f} MB, and must stay under {LIMIT_MB:,} MB.")


if __name__ == "__main__":
    main()

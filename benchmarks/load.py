"""25 visitors on a server that this script starts on loopback, 5 of them fitting: python -m benchmarks.load

Each visitor speaks Shiny's WebSocket protocol with the inputs of a real Chromium in the Goal step. For 30 seconds,
20 move the goal and 5 fit again and again. Each waits for its answer, then pauses for `--pause` seconds on average.
"""

import argparse
import asyncio
import json
import random
import tempfile
import time
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from websockets.asyncio.client import ClientConnection, connect

from escgoal.library.store import view_token
from tests.browser.harness import Server, go, launch, open_example, settle, visit

VISITORS, FITTING, SECONDS = 25, 5, 30


def inputs_on_the_goals_page(server: Server) -> dict[str, Any]:
    with sync_playwright() as playwright:
        page = visit(launch(playwright).new_page(viewport={"width": 1280, "height": 720}), server.url)
        open_example(page, "tahltan")
        go(page, "model")
        settle(page)
        go(page, "goals")
        settle(page)
        sent = page.evaluate("Shiny.shinyapp.$inputValues")
        inputs = {id: value for id, value in sent.items() if not id.endswith(("-example", "_applied"))}
        return {**inputs, ".clientdata_url_search": f"?view={view_token(page.url.partition('study=')[2])}"}


async def until_output(socket: ClientConnection, output: str, errors: list[str]) -> None:
    async with asyncio.timeout(60):
        while True:
            message = json.loads(await socket.recv())
            errors += [f"{name}: {error}" for name, error in message.get("errors", {}).items()]
            if form := message.get("custom", {}).get("form"):
                filled = {id: update["value"] for id, update in form["inputs"].items()}
                await socket.send(json.dumps({"method": "update", "data": {**filled, form["receipt"]: form["count"]}}))
            values = message.get("values", {})
            if (values.get("status-fitting-fault") or {}).get("html"):
                errors.append(values["status-fitting-fault"]["html"])
            if values.get(output):
                return


async def visitor(
    server: Server, inputs: dict[str, Any], number: int, ready: asyncio.Barrier, errors: list[str], pause: float
) -> list[float]:
    rng, waits = random.Random(number), []
    async with connect(f"ws://127.0.0.1:{server.port}/websocket/", proxy=None, max_size=None) as socket:

        async def send(**data: Any) -> None:
            await socket.send(json.dumps({"method": "update", "data": data}))

        await socket.send(json.dumps({"method": "init", "data": {**inputs, "step": "analysis"}}))
        await send(step="goal")
        await until_output(socket, "goals-profiles-chart", errors)
        await send(**{"status-copy:shiny.action": 1})  # A study of its own, saved after every change.
        await ready.wait()
        end = time.monotonic() + SECONDS
        for step in range(1, 200):
            await asyncio.sleep(rng.uniform(0, 2 * pause))
            if (began := time.monotonic()) > end or (number < FITTING and step > 22):  # A study holds 24 fits.
                break
            if number < FITTING:
                await send(**{"model-seed:shiny.number": 100 * number + step + 1})
                await send(**{"status-fit:shiny.action": step})
                await until_output(socket, "goals-profiles-chart", errors)
            else:
                await send(**{"goal-bounds": {"lower": 10_000 + step, "upper": 30_000, "dragged": True}})
                await until_output(socket, "goals-sentence", errors)
            waits.append(time.monotonic() - began)
    return waits


async def crowd(server: Server, inputs: dict[str, Any], pause: float) -> None:
    ready, errors = asyncio.Barrier(VISITORS), []
    waits = await asyncio.gather(*(visitor(server, inputs, number, ready, errors, pause) for number in range(VISITORS)))
    fits, moves = np.concatenate(waits[:FITTING]), 1000 * np.concatenate(waits[FITTING:])
    print(
        f"{len(moves)} goal moves: median {np.median(moves):.0f} ms, 95th percentile {np.quantile(moves, 0.95):.0f} ms"
    )
    print(f"{len(fits)} fits: median {np.median(fits):.1f} s to the profile, slowest {fits.max():.1f} s")
    print(f"Errors: {len(errors) + server.log.read_text().count('Traceback')}", *errors[:3])
    print(f"Web process: {psutil.Process(server.process.pid).memory_info().rss / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pause", type=float, default=0.5)
    pause = parser.parse_args().pause
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        inputs = inputs_on_the_goals_page(server)
        server.wait_until(lambda health: health["warm"] == health["workers"])
        asyncio.run(crowd(server, inputs, pause))


if __name__ == "__main__":
    main()

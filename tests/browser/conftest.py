from contextlib import closing
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import Network, Server, launch, visit


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def network(server):
    with closing(Network(server)) as relay:
        yield relay


@pytest.fixture
def new_page(browser):
    """Opens visitors' pages, and fails the test if one logs an error or asks for anything beyond localhost."""
    contexts, faults = [], []

    def open_page(url, allow=(), **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options}))
        page = contexts[-1].new_page()

        def logged(message):
            if message.type == "error" and not any(text in message.text for text in allow):
                faults.append(message.text)

        def requested(request):
            if urlsplit(request.url).scheme not in ("data", "blob") and urlsplit(request.url).hostname != "127.0.0.1":
                faults.append(request.url)

        page.on("console", logged)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", requested)
        return visit(page, url)

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page, server):
    return new_page(server.url)

import os
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import launch
from tests.browser.profile import VIEWPORT
from tests.hosts.deployment import bare_python


@pytest.fixture(scope="session")
def public_folder():
    """Pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.fixture(scope="session")
def python(public_folder):
    return bare_python(public_folder)


# Not for the session, since Playwright's event loop would stay in the way of later tests' own.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def tab(browser):
    """Fails the test if a script raises an error, or if the security policy blocks anything on the app's page."""
    faults = []

    def logged(message):
        if "Content Security Policy" in message.text and "/manual/" not in message.page.url:
            faults.append(message.text)

    with browser.new_context(viewport=VIEWPORT) as context:
        context.on("console", logged)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        yield context.new_page()
    assert faults == []

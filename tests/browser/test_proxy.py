"""The shipped nginx configuration, on a real nginx over loopback."""

import base64
import hashlib
import os
import shutil
import subprocess
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import download, expect_profile, free_port, go, upload
from tests.stocks import as_csv, ricker_stock
from tests.workers.jobs import until

NGINX = shutil.which("nginx", path=os.environ["PATH"] + os.pathsep + "/usr/sbin")


def status(url):
    try:
        return urllib.request.urlopen(url, timeout=10).status
    except urllib.error.HTTPError as error:
        return error.code
    except OSError:
        return None


@pytest.fixture
def proxy(server, tmp_path):
    if not NGINX and not os.environ.get("CI"):
        pytest.skip("nginx is not installed")
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)  # nginx's workers are not root.
        Path(folder, "passwords").write_text(
            "biologist:{SHA}" + base64.b64encode(hashlib.sha1(b"sockeye").digest()).decode()
        )
        shipped = (Path(__file__).parents[2] / "deploy" / "nginx.conf").read_text()
        location = shipped.replace(":8000", f":{server.port}").replace(
            "/etc/nginx/escgoal.htpasswd", f"{folder}/passwords"
        )
        temporary = "".join(
            f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        Path(folder, "nginx.conf").write_text(
            f"daemon off; pid {folder}/pid; error_log {tmp_path}/error.log; events {{}} "
            f"http {{ access_log {tmp_path}/access.log; {temporary} server {{ listen 127.0.0.1:{port}; {location} }} }}"
        )
        with subprocess.Popen([NGINX, "-c", f"{folder}/nginx.conf", "-e", tmp_path / "error.log"]) as process:
            try:
                url = f"http://127.0.0.1:{port}/escgoal/"
                until(lambda: status(url), seconds=30)
                yield url
            finally:
                process.terminate()


def test_the_whole_job_under_a_sub_path_behind_a_password(proxy, new_page, tmp_path):
    assert status(proxy) == status(proxy + "websocket/") == 401
    page = new_page(proxy.rstrip("/"), http_credentials={"username": "biologist", "password": "sockeye"})
    # Over nginx's default limit of 1 MB.
    header, *rows = as_csv(ricker_stock()).splitlines()
    upload(page, "river.csv", "\n".join([header + ",comments", *(f"{row},{'high water ' * 5_000}" for row in rows)]))
    page.locator("#status-fit").click()
    expect_profile(page)
    assert page.url.startswith(proxy + "?study=")
    go(page, "report")
    assert download(page, "#report-study")[1].startswith(b"PK")
    assert page.input_value("#report-link").startswith(proxy + "?view=")

    bookmark = page.url
    page.goto(bookmark.replace("/?", "?"))
    expect(page.locator("#status-summary")).to_contain_text("Converged")
    assert page.url == bookmark
    stranger = {"Authorization": "Basic " + base64.b64encode(b"biologist:mistyped").decode()}
    assert status(urllib.request.Request(bookmark, headers=stranger)) == 401
    for log in ("access.log", "error.log"):
        assert bookmark.partition("study=")[2] not in (tmp_path / log).read_text()

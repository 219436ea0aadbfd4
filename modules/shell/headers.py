"""The security headers: strict under `escgoal serve`, and no looser elsewhere than a host needs."""

import base64
import hashlib
import re

from escgoal.settings import POSIT_HOSTS, Hosting


def page_headers(page: str, hosting: Hosting) -> dict[str, str]:
    """Headers under which only the app's own files, and the scripts written into its page, can run."""
    if hosting in POSIT_HOSTS:
        # The host adds scripts once the page has left the app, so their hashes cannot be known. Handlers in
        # attributes stay forbidden, and those are what text that escaped into the page could run.
        scripts = "'unsafe-inline'; script-src-attr 'none'"
    else:
        digests = (hashlib.sha256(text.encode()).digest() for text in re.findall(r"<script>(.*?)</script>", page, re.S))
        scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    # Connect and shinyapps.io send a visitor's requests to one process by adding <base href="_w_ID/">.
    return _headers(scripts, "'none'" if hosting == "standalone" else "'self'", hosting)


def manual_headers(hosting: Hosting) -> dict[str, str]:
    """The manual needs no particular process, and a host's base would tie its links to one that soon stops."""
    return _headers("", "'none'", hosting)


def _headers(scripts: str, base: str, hosting: Hosting) -> dict[str, str]:
    ancestors, frames = ("'none'", "DENY") if hosting == "standalone" else ("'self'", "SAMEORIGIN")
    return {
        # Shiny evaluates the conditions of its panels, and Plotly writes styles and draws downloads through blobs.
        "Content-Security-Policy": f"default-src 'self'; script-src 'self' 'unsafe-eval' {scripts}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; "
        f"base-uri {base}; frame-ancestors {ancestors}",
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": frames,
        "Referrer-Policy": "no-referrer",  # A study's id is in the address.
    }

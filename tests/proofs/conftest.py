import shutil

import pytest

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def open_page():
    """`open_page(path, width)` gives a playwright page of a file, with every section unfolded.

    It fails if the page asks for anything outside itself, or if the browser complains.
    """
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    sync_api = pytest.importorskip("playwright.sync_api")
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)

        def load(path, width=1280):
            page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
            requests, complaints = [], []
            page.on("request", lambda request: requests.append(request.url))
            page.on("console", lambda message: complaints.append(message.text))
            page.goto(path.as_uri(), timeout=120_000)
            page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
            assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
            assert complaints == []
            return page

        yield load
        browser.close()

"""Real Chromium, opening pages from disk as a reader would."""

import shutil

import pytest

QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=executable, args=list(QUIET))
        # Far from UTC, so that a chart which shifts its times by the reader's zone is caught.
        context = launched.new_context(timezone_id="Pacific/Auckland", offline=True)
        context.set_default_timeout(120_000)
        yield context
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a file and waits for its charts. Any console message or network request fails the test."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url))

    def opened(path):
        page.goto(path.as_uri())
        page.wait_for_selector("body[aria-busy=false]")
        return page

    opened.faults = faults
    yield opened
    page.close()
    assert faults == []

"""Opens reports in headless Chromium."""

import shutil

import pytest

from gpu_aco.outputs.report import report


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a plan's report. The page may raise no error and fetch nothing."""
    page, path, trouble = browser.new_page(offline=True), tmp_path / "report.html", []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on(
        "request",
        lambda request: request.url.startswith((path.as_uri(), "data:")) or trouble.append(request.url),
    )

    def open_report(instance, plan, view=""):
        report(instance, plan, path)
        page.goto("about:blank")
        page.goto(path.as_uri() + view)
        return page

    yield open_report
    page.close()
    assert not trouble

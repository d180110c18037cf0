import os
import shutil

import pytest

from qasmap.view import html_page
from tests.view.samples import TEXT, sample_model

CHROMIUM = shutil.which(os.environ.get("CHROMIUM", "chromium")) or shutil.which("google-chrome")
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="module")
def tab():
    playwright = pytest.importorskip("playwright.sync_api")
    if not CHROMIUM:
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=OFFLINE).new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a page. A script error or a breach of its security policy fails the test."""
    complaints = []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", lambda error: complaints.append(str(error)))

    def show(text=TEXT, model=None, name="sample.qasm"):
        path = tmp_path / "page.html"
        path.write_text(html_page(name, text, model or sample_model(text)), "utf-8")
        tab.goto(path.as_uri())
        return tab

    yield show
    assert complaints == []

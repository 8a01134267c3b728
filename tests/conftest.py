import os
import shutil

import pytest
from hypothesis import settings

from tests.support import QUIET_CHROMIUM, ROOT

os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_MODEL_CATALOG_URI="", MLFLOW_HTTP_REQUEST_MAX_RETRIES="0")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def needed(found, what):
    """What is not part of the project may be missing on a developer's machine, but never in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")
    return found


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    return needed((folder / "places").is_dir() and folder, "the folder of real data beside the project")


@pytest.fixture(scope="session")
def pdflatex():
    return needed(shutil.which("pdflatex"), "pdflatex")


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    chromium = needed(shutil.which("chromium"), "Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)
        opened = browser.new_page(viewport={"width": 1700, "height": 1300})
        opened.set_default_timeout(60_000)
        yield opened
        browser.close()

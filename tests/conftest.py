"""Tests run with an empty PATH, so one that calls a program without asking a fixture for it fails on every machine.

A fixture skips its test where the program or the data is missing. SEMIREP_TEST_EXTRAS=required fails it instead, and
SEMIREP_TEST_EXTRAS=hidden acts as if all were missing.
"""

import os
import shutil
import subprocess

import pytest
from hypothesis import settings

from tests.support import QUIET_CHROMIUM, ROOT

os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_MODEL_CATALOG_URI="", MLFLOW_HTTP_REQUEST_MAX_RETRIES="0")
# A test that imports MLflow itself must not make it log into the output of the commands that later tests run.
os.environ["MLFLOW_CONFIGURE_LOGGING"] = "false"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

EXTRAS = os.environ.get("SEMIREP_TEST_EXTRAS")
WITH_PATH = dict(os.environ)


@pytest.fixture(scope="session", autouse=True)
def empty_path(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(tmp_path_factory.mktemp("no-programs")))
        yield


def needed(found, what):
    if found and EXTRAS != "hidden":
        return found
    if EXTRAS == "required":
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")


def find(name):
    return needed(shutil.which(name, path=WITH_PATH.get("PATH", "")), name)


@pytest.fixture(scope="session")
def program():
    """`program(name)` is a function that runs an optional program, with the real PATH for what that calls."""

    def runner(name):
        path = find(name)

        def run(*arguments, **options):
            usual = {"env": WITH_PATH, "stdin": subprocess.DEVNULL, "capture_output": True, "errors": "replace"}
            return subprocess.run([path, *map(str, arguments)], **usual | options)

        return run

    return runner


@pytest.fixture(scope="session")
def shared():
    """`shared(path)` is a file or folder of the real data beside the project."""

    def existing(name):
        path = ROOT.parent / "shared" / name
        return needed(path.exists() and path, f"shared/{name}")

    return existing


@pytest.fixture(scope="session")
def pdflatex(program, tmp_path_factory):
    """A small TeX installation has the program, but not the packages or the fonts."""
    run, folder = program("pdflatex"), tmp_path_factory.mktemp("latex")
    packages = r"\usepackage[T1]{fontenc}\usepackage[table]{xcolor}\usepackage{geometry,array,booktabs,longtable}"
    (folder / "probe.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}é\end{{document}}", "utf-8"
    )
    needed(run("-halt-on-error", "probe.tex", cwd=folder).returncode == 0, "a package of LaTeX")
    return run


@pytest.fixture
def page():
    chromium = find("chromium")
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM, env=WITH_PATH)
        except Error:
            needed(None, "a Chromium that starts")
        opened = browser.new_page(viewport={"width": 1700, "height": 1300})
        opened.set_default_timeout(60_000)
        yield opened
        browser.close()

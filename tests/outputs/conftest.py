"""A folder with one finished and tracked job."""

import shutil

import pytest

from tests.support import SMALL, cli


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    cli(root := tmp_path_factory.mktemp("tracked"), *SMALL)
    return root


@pytest.fixture
def root(original, tmp_path):
    shutil.copytree(original / "runs", tmp_path / "runs")
    return tmp_path

"""Each job runs once, when a test first asks for it."""

from functools import cache

import pytest

pytest.register_assert_rewrite("tests.outputs.values.jobs")

from tests.outputs.values import jobs  # noqa: E402


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """`finished(name)` is the job that the function of that name in jobs.py runs."""
    return cache(lambda name: getattr(jobs, name)(tmp_path_factory.mktemp(name)))


@pytest.fixture(params=["listed_plans", "one_site", "open_plans", "grid_and_roads", "extract"])
def job(request, finished):
    return finished(request.param)

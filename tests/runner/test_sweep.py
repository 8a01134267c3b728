import pytest

from tests.support import cli, final_errors


@pytest.mark.slow
def test_a_failed_job_stops_no_other(tmp_path):
    done = cli(tmp_path, "-m", "problem.cities=5,0,6", "budget.evaluations=200", "tracking=none", code=1)
    assert "3 jobs: 2 done, 1 failed" in done.stdout
    assert final_errors(done) == ["error: job 1 (problem.cities=0): problem.cities must be at least 1, not 0"]
    assert "failed: problem.cities=0" in cli(tmp_path, "task=compare", "tracking=none").stderr

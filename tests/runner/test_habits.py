"""What users of Hydra expect: tuning, experiments that set a name, ranges and completion."""

import re
import sysconfig
from pathlib import Path

import pytest
from omegaconf import OmegaConf

from tests.support import SMALL, cli, complete_folders, environment, final_errors, load, rows_of

QUIET = (*SMALL, "tracking=none")
TUNING = ("-m", "hydra/sweeper=optuna", "hydra.sweeper.sampler.seed=1", "hydra.sweeper.n_trials=6", *QUIET)


@pytest.mark.slow
def test_optuna_finds_and_prints_the_highest_hv(tmp_path):
    done = cli(tmp_path, *TUNING, "mutation.probability=interval(0,1)")
    best = max(complete_folders(tmp_path), key=lambda folder: load(folder / "metrics.json")["hv"])
    rate = load(best / "run.json")["settings"]["mutation.probability"]
    assert re.search(rf"best: job {best.name}, .*: mutation.probability={rate}\n", done.stdout)
    assert OmegaConf.load(best.parent / "optimization_results.yaml").best_params == {"mutation.probability": rate}
    assert done.stderr == ""


@pytest.mark.slow
def test_a_failed_trial_stops_no_other(tmp_path):
    done = cli(tmp_path, *TUNING, "mutation.probability=interval(0,2)", code=1)
    failures = final_errors(done)
    assert all(line.startswith("error: job") for line in failures)
    assert 0 < len(failures) == 6 - len(complete_folders(tmp_path)) < 6
    assert "best: job" in done.stdout


@pytest.mark.slow
def test_a_sweep_of_named_experiments_points_to_each(tmp_path):
    (tmp_path / "mine" / "experiment").mkdir(parents=True)
    for name in ("small", "large"):
        (tmp_path / "mine" / "experiment" / f"{name}.yaml").write_text(f"# @package _global_\nname: {name}\n")
    done = cli(tmp_path, "-m", "--config-dir", "mine", "experiment=small,large", "repeats=0,1", *QUIET, code=1)
    pointers = re.findall(r"files: (\S+); (task=compare name=\S+)", done.stdout)
    assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == ["large", "small"]
    for (folder, command), name in zip(pointers, ("small", "large"), strict=True):
        assert len(complete_folders(tmp_path / folder)) == 1
        (warning,) = cli(tmp_path, *command.split(), "tracking=none").stderr.splitlines()
        assert warning.startswith(f"warning: failed: experiment={name} repeats=0")


@pytest.mark.slow
def test_a_value_from_a_range_is_the_value_typed(tmp_path):
    swept = cli(
        tmp_path, "-m", *QUIET, "norm=l2b", "norm.b1=range(0.1,0.35,0.1)", "mutation.probability=range(0.1,0.4,0.1)"
    )
    cli(tmp_path, *QUIET, "norm=l2b", "norm.b1=0.3", "mutation.probability=0.3", "seed=2")
    cli(tmp_path, "task=compare", "tracking=none")
    rows = rows_of(tmp_path / "runs" / "semirep" / "comparison" / "hv.csv")
    assert [row["nsga2 mutation.probability=0.3 runs"] for row in rows[:3]] == ["1", "1", "2"]
    assert "00000" not in swept.stdout + "".join(
        load(each / "run.json")["title"] for each in complete_folders(tmp_path)
    )


@pytest.mark.slow
def test_the_command_completes_and_finds_the_users_modules(tmp_path, program):
    scripts = Path(sysconfig.get_path("scripts"))
    (tmp_path / "own.py").write_text("def west(x, y):\n    return x - 5\n")
    script = f"""
        semirep +constraints.west._target_=own.west {" ".join(QUIET)} >/dev/null || exit
        eval "$(semirep -sc install=bash)"
        for COMP_LINE in "semirep algorithm=a" "semirep problem=places problem.tow"; do
            words=($COMP_LINE); COMP_CWORD=$((${{#words[@]}} - 1)); COMP_POINT=${{#COMP_LINE}}
            hydra_bash_completion; echo "${{COMPREPLY[@]}}"
        done
    """
    done = program("bash")("-c", script, cwd=tmp_path, env=environment(PATH=str(scripts)))
    assert (done.stdout.split(), done.returncode) == (["algorithm=abyss", "problem.towns="], 0), done.stderr

"""A run folder's config runs the same job again."""

import shutil

import pytest
from hydra.errors import MissingConfigException

from semirep.config.rerun import rerun_overrides
from semirep.config.setup import prepare_hydra
from tests.jobs import job
from tests.support import ROOT, SMALL, cli, complete_folders, load

STORED = ROOT / "tests" / "stored" / "format-1"
TOWNS = "name,lon,lat,population,Región\nA,-1.5,38,900,Sur\nB,-1.3,38.2,500,Sur\nC,-1.1,38,700,Sur\nD,3,41,50,Norte\n"


def again(root, *arguments, **options):
    """The folder that the command adds, and what it prints."""
    before = complete_folders(root)
    done = cli(root, *arguments, **options)
    (new,) = set(complete_folders(root)) - set(before)
    return new, done


def assert_same(one, other):
    assert load(one / "run.json")["key"] == load(other / "run.json")["key"]
    assert (one / "fronts.csv").read_bytes() == (other / "fronts.csv").read_bytes()


@pytest.mark.slow
def test_the_same_job_runs_under_its_name_and_takes_overrides(tmp_path):
    keys = ["name=mine", "algorithm=spea2", "mutation=uniform", "norm=lp", "norm.p=1.5", "problem.name='7'"]
    first, _ = again(tmp_path, *SMALL, *keys, "tracking=none", "resume=true")
    relative = first.relative_to(tmp_path)
    for flags in (["--config-path", relative / ".hydra"], [f"--config-dir={first / '.hydra'}"], ["-cp", relative]):
        new, done = again(tmp_path, *flags)
        assert (new.parent, done.stderr) == (first.parent, "")
        assert load(new / "run.json")["title"].startswith("spea2 on 7")
        assert_same(first, new)
    assert not (tmp_path / "runs" / "mlflow.db").exists()

    new, _ = again(tmp_path, "seed=5", "-cp", relative, "algorithm=abyss", "name=other")
    plain, _ = again(tmp_path, *SMALL, *keys, "tracking=none", "algorithm=abyss", "seed=5")
    assert new.parent.name == "other"
    assert_same(plain, new)
    assert "2 jobs: 2 done" in cli(tmp_path, "-m", "-cp", relative, "seed=2,3").stdout


@pytest.mark.slow
def test_the_users_own_options_and_files_may_be_gone(tmp_path, tmp_path_factory):
    (tmp_path / "l'any ${x}.csv").write_text(TOWNS, "utf-8")
    for group, text in {
        "problem": 'defaults: [places, _self_]\ntowns: "l\'any \\\\${x}.csv"\nwhere: {Región: Sur}\n',
        "algorithm": "_target_: platypus.GDE3\npopulation_size: 20\n",
    }.items():
        (tmp_path / "mine" / group).mkdir(parents=True)
        (tmp_path / "mine" / group / "own.yaml").write_text(text, "utf-8")
    keys = ["problem=own", "algorithm=own", SMALL[0], "report=false", "tracking=none"]
    first, _ = again(tmp_path, "--config-dir", "mine", *keys)
    shutil.rmtree(tmp_path / "mine")
    second, _ = again(tmp_path, "-cp", first)
    assert_same(first, second)
    assert_same(first, again(tmp_path_factory.mktemp("elsewhere"), "-cp", second)[0])

    (tmp_path / "l'any ${x}.csv").unlink()
    new, done = again(tmp_path, "-cp", first)
    assert "the instance is the one saved" in done.stdout
    assert_same(first, new)
    assert "any ${x}.csv" in cli(tmp_path, "-cp", first, "problem.buffer_km=3", code=1).stderr


@pytest.mark.parametrize("folder", ["run", "sweeps/*/2", "sweeps/*/3"])
def test_a_job_of_the_first_release_runs_again(tmp_path, folder):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    old = sorted(tmp_path.glob(folder))[0]
    new, _ = again(tmp_path, "--config-path", old / ".hydra", "tracking=none")
    assert new.parent.parent == tmp_path / "runs"
    assert load(new / "run.json")["key"] == load(old / "run.json")["key"]
    assert load(new / "run.json")["title"].split(",")[0] == load(old / "run.json")["title"].split(",")[0]


@pytest.mark.slow
def test_a_copied_and_edited_config_runs_and_a_wrong_path_is_named(tmp_path):
    first, _ = again(tmp_path, *SMALL, "algorithm=abyss", "tracking=none")
    (tmp_path / "copy").mkdir()
    text = (first / ".hydra" / "config.yaml").read_text("utf-8")
    (tmp_path / "copy" / "config.yaml").write_text(text.replace("subranges: 4", "subranges: 3"), "utf-8")
    settings = load(again(tmp_path, "-cp", "copy")[0] / "run.json")["settings"]
    assert settings == load(first / "run.json")["settings"] | {"algorithm.subranges": 3}
    assert cli(tmp_path, "-cp", "nowhere", code=1).stderr == "error: --config-path: there is no folder nowhere\n"
    (tmp_path / "copy" / "config.yaml").write_text(text[:40] + "[", "utf-8")
    assert "cannot be read" in cli(tmp_path, "-cp", "copy", code=1).stderr


def test_a_saved_option_does_not_outlive_its_command(tmp_path):
    shutil.copytree(STORED / "run", tmp_path / "run")
    about = tmp_path / "run" / "run.json"
    about.write_text(about.read_text("utf-8").replace('"algorithm": "nsga2"', '"algorithm": "own"'), "utf-8")
    prepare_hydra()
    assert "algorithm=own" in rerun_overrides(tmp_path / "run" / ".hydra" / "config.yaml", [])[0]
    with pytest.raises(MissingConfigException, match="algorithm/own"):
        job("algorithm=own")

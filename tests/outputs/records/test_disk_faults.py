"""Whatever happens to the disk, earlier results are untouched."""

import os
import resource

import pytest

from tests.support import COMMAND, SMALL, complete_folders, environment, spawned

pytestmark = pytest.mark.slow


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_a_write_that_fails_halfway(root):
    before = contents(root)
    small_files = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))  # noqa: E731
    assert "map.png: File too large" in spawned(root, *SMALL, code=1, preexec_fn=small_files).stderr
    assert contents(root) == before


@pytest.mark.parametrize(
    ("mount", "cause"),
    [("mount -t tmpfs -o size=40k none runs/full", "No space left"), ("mount --bind -o ro runs runs", "Read-only")],
)
def test_a_full_or_read_only_disk(root, mount, cause, program):
    """The mount exists only in a namespace of the command's own."""
    unshare, options = program("unshare"), ["--mount", *(["--map-root-user"] if os.geteuid() else [])]
    if unshare(*options, "true").returncode:
        pytest.skip("mount namespaces are not available")
    (root / "runs" / "full").mkdir()
    before = contents(root)
    command = [*options, "sh", "-c", f'{mount} && exec "$@"', "-", *COMMAND, *SMALL, "name=full"]
    done = unshare(*command, cwd=root, env=environment(PATH=os.defpath))
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert cause in done.stderr
    assert contents(root) == before


def test_a_finished_folder_is_never_overwritten(root):
    before = contents(root)
    assert (
        "already holds" in spawned(root, *SMALL, "seed=2", f"hydra.run.dir={complete_folders(root)[0]}", code=1).stderr
    )
    assert contents(root) == before

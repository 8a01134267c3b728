"""Plant small bugs with Cosmic Ray, one at a time, and count how many the quick tests notice.

Each worker has its own copy of the project, so the clone is never changed. Read each survivor that is printed: either
it changes no result, or a test is missing.
"""

import argparse
import ast
import multiprocessing
import os
import random
import re
import resource
import shlex
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from cosmic_ray.commands import init
from cosmic_ray.mutating import mutate_and_test
from cosmic_ray.testing import run_tests
from cosmic_ray.work_db import use_db
from cosmic_ray.work_item import MutationSpec, TestOutcome

from tests.mutants.subjects import SUBJECTS

ROOT = Path(__file__).parents[2]
GOAL = 0.9
# Nobody writes a shift for a sum, or `is` for `<`. Such mutants nearly always crash, and would flatter the result.
IMPLAUSIBLE = re.compile(r"_(LShift|RShift|BitXor|Is|IsNot|Invert)$|Operator_(?!Bit)\w+_Bit(Or|And)$|RemoveDecorator")
# A mutant that needs more than this is taken to loop for ever, and counts as noticed.
MOST_SECONDS, MOST_BYTES = 120, 8 * 10**9


class Mutant(NamedTuple):
    subject: str
    mutation: MutationSpec
    tests: tuple[str, ...]


def all_mutants(subjects):
    for subject in subjects:
        for part in SUBJECTS[subject]:
            for module, _, function in (each.partition(":") for each in part.modules):
                for mutation in mutations_of(Path("semirep", f"{module}.py")):
                    if function in ("", mutation.definition_name):
                        yield Mutant(subject, mutation, tuple(part.tests))


def mutations_of(file):
    """Return the plausible mutations of a file in a fixed order, without those of its type annotations."""
    with tempfile.TemporaryDirectory() as folder, use_db(Path(folder, "session.sqlite")) as session:
        init([file], session, {})
        mutations = [item.mutations[0] for item in session.work_items]
    annotations = [
        ((each.lineno, each.col_offset), (each.end_lineno, each.end_col_offset))
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        for each in (getattr(node, "annotation", None), getattr(node, "returns", None))
        if each
    ]
    return [
        mutation
        for mutation in sorted(mutations, key=lambda each: (each.operator_name, each.occurrence))
        if not IMPLAUSIBLE.search(mutation.operator_name)
        and not any(start <= tuple(mutation.start_pos) < end for start, end in annotations)
    ]


def pytest_command(tests):
    options = ["--quiet", "--exitfirst", "--tb=line", "-p", "no:cacheprovider", "-m", "not slow"]
    return shlex.join([sys.executable, "-m", "pytest", *options, *(f"tests/{test}" for test in tests)])


def enter_a_copy(scratch):
    """Move this worker into a copy of the project, with a cache of compiled code of its own."""
    copy = Path(tempfile.mkdtemp(dir=scratch))
    for folder in ("semirep", "conf", "tests"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    os.chdir(copy)
    run_tests(shlex.join([sys.executable, "-m", "compileall", "-q", "semirep"]), None)
    os.environ.update(NUMBA_CACHE_DIR=str(copy / "compiled"), PYTHONPATH=str(copy), SEMIREP_TEST_EXTRAS="hidden")
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))


passed_unchanged = set()


def try_mutant(mutant):
    """Return the mutant, whether it survived, and its changed lines."""
    command, file = pytest_command(mutant.tests), Path(mutant.mutation.module_path)
    if command not in passed_unchanged:
        outcome, output = run_tests(command, None)
        if outcome != TestOutcome.SURVIVED:
            raise RuntimeError(f"these tests fail without any mutant:\n{output}")
        passed_unchanged.add(command)
    before = file.stat()
    result = mutate_and_test([mutant.mutation], command, MOST_SECONDS)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))  # or Numba would compile the restored file again
    if result.test_outcome not in (TestOutcome.KILLED, TestOutcome.SURVIVED):
        raise RuntimeError(f"a mutant of {file} could not be tested:\n{result.output}")
    changed = [line for line in result.diff.splitlines() if re.match(r"[-+](?![-+]{2} )", line)]
    return mutant, result.test_outcome == TestOutcome.SURVIVED, changed


def main():
    parser = argparse.ArgumentParser(prog="make mutants", description=__doc__)
    parser.add_argument("subjects", nargs="*", default=list(SUBJECTS), help=f"some of {', '.join(SUBJECTS)}")
    parser.add_argument("--size", type=int, default=300, help="how many mutants to draw")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options, started = parser.parse_args(), time.monotonic()
    os.chdir(ROOT)
    every = list(all_mutants(options.subjects))
    sample = random.Random(options.seed).sample(every, min(options.size, len(every)))
    print(f"{len(sample)} of {len(every):,} mutants, drawn with the seed {options.seed}", flush=True)

    drawn, noticed = Counter(mutant.subject for mutant in sample), Counter()
    with (
        tempfile.TemporaryDirectory() as scratch,
        multiprocessing.Pool(options.workers, enter_a_copy, [scratch]) as pool,
    ):
        for number, (mutant, survived, changed) in enumerate(pool.imap_unordered(try_mutant, sample), 1):
            noticed[mutant.subject] += not survived
            if survived:
                where = f"{mutant.mutation.module_path}:{mutant.mutation.start_pos[0]}"
                print(f"\nmutant {number} survived: {where}", *changed, sep="\n", flush=True)
    print()
    for subject in drawn:
        print(f"{subject}: {noticed[subject]} of {drawn[subject]} noticed")
    share, minutes = noticed.total() / len(sample), (time.monotonic() - started) / 60
    print(f"all: {noticed.total()} of {len(sample)} noticed, which is {share:.1%}, in {minutes:.0f} minutes")
    return 0 if share >= GOAL else 1


if __name__ == "__main__":
    sys.exit(main())

"""What a user's own code needs around it: seeded generators, and errors that say where they arose."""

import random
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from semirep.errors import first_line

_OURS = Path(__file__).parents[1]


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators of Python and of NumPy. The caller gets both back as they were."""
    state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed if seed < 2**32 else divmod(seed, 2**32))  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(state)
        np.random.set_state(numpy_state)  # noqa: NPY002


def is_users_file(file: str) -> bool:
    """Return whether a file belongs neither to semirep, nor to Python, nor to an installed library."""
    path = Path(file)
    if file.startswith("<frozen") or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    is_compiled = path.suffix in (".pyx", ".pxd")  # their paths are relative to their library
    return not (is_compiled or path.is_relative_to(_OURS) or path.is_relative_to(sysconfig.get_path("stdlib")))


def fault_in_users_code(error: BaseException) -> str | None:
    """Return the error with the last file and line of the user's code that led to it; or None if none did."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno, f", in {frame.name}") for frame in frames if is_users_file(frame.filename)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno, ""))
    if not places:
        return None
    file, line, function = places[-1]
    shown = Path(file).relative_to(Path.cwd()) if Path(file).is_relative_to(Path.cwd()) else file
    said = error.msg if isinstance(error, SyntaxError) else first_line(error)
    return f"{shown}, line {line}{function}: {type(error).__name__}: {said}"

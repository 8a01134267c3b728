"""The blocks of code and of sample output in the pages of the manual."""

import re
import shlex

import numpy as np

from tests.support import ROOT

TUTORIALS = [ROOT / "README.md", ROOT / "docs" / "planners.md", ROOT / "docs" / "researchers.md"]


def steps_of(page, folder):
    """Save the files that a page shows in the folder, and yield each other block's language and text in turn."""
    for language, title, text in re.findall(
        r'```(\w*)(?: title="(.*?)")?\n(.*?)```', page.read_text("utf-8"), re.DOTALL
    ):
        if name := title or (re.match(r"# (\S+\.(yaml|py))\n", text) or [None, None])[1]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, "utf-8")
        elif language != "math":
            yield language, text


def commands_in(text):
    return [shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()]


def lines_lacking(sample, output):
    """Return the lines of a sample that the real output lacks, apart from times and the names of folders."""

    def lines(text):
        text = re.sub(r"in [\d.e+-]+ s\b", "in some seconds", text.replace("\\", "/"))
        return [line.rstrip() for line in re.sub(r"\d{8}-\d{6}-\w{6}", "FOLDER", text).splitlines()]

    is_same = _is_alike if "  near " in sample else str.__eq__
    return [line for line in lines(sample) if not any(is_same(line, real) for real in lines(output))]


def _is_alike(line, other):
    """Plans of several sites on the open map differ a little between computers, in their figures and their towns."""
    ours, theirs = (
        re.split(r"(\d[\d,.]*)", " ".join(re.sub(r"  near .*?  ", " ", each).split())) for each in (line, other)
    )
    numbers = ([float(number.replace(",", "")) for number in each[1::2]] for each in (ours, theirs))
    return ours[::2] == theirs[::2] and np.allclose(*numbers, rtol=0.05)

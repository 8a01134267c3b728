"""What all our Matplotlib figures share. Importing this module imports Matplotlib, but never pyplot."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure


@contextmanager
def house_style() -> Iterator[None]:
    """A user's own matplotlibrc changes nothing, and a name such as $x^2$ is drawn as it is written."""
    with matplotlib.style.context("default"), warnings.catch_warnings():
        matplotlib.rcParams.update(
            {"text.parse_math": False, "font.size": 10, "axes.spines.top": False, "axes.spines.right": False}
        )
        warnings.filterwarnings("ignore", "Glyph .* missing|.*constrained_layout not applied")
        yield


def rendered(figure: Figure, kind: str = "png", dpi: int = 130) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=dpi)
    return stream.getvalue()

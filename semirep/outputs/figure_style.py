"""What all our Matplotlib figures share. Importing this module imports Matplotlib, but never pyplot."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter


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


def in_millions() -> FuncFormatter:
    """Ticks as whole numbers, and from a million on with an M."""
    return FuncFormatter(lambda value, _: f"{value / 1e6:,.7g} M" if value >= 1e6 else f"{value:,.0f}")

"""How steep an access road may be. This module loads no library, as `--help` reads the default from it."""

from semirep.errors import check_number

USUAL_GRADIENT = 0.1


def check_gradient(gradient: float | None) -> None:
    if gradient is not None:
        check_number("problem.access_gradient", gradient, 0, above=True)
        check_number("problem.access_gradient, which is 0.1 for 10%,", gradient, 0.001, 1)

"""A number with its noun."""


def count(number: float, one: str, several: str | None = None) -> str:
    """
    >>> count(1, "city", "cities"), count(1200, "run")
    ('1 city', '1,200 runs')
    """
    return f"{number:,.0f} {one if number == 1 else several or one + 's'}"

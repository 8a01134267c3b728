"""Numbers and short lists as a reader wants them."""


def percent(share: float) -> str:
    """
    >>> percent(0.839), percent(0.0312), percent(0.0002), percent(0)
    ('84%', '3.1%', 'under 0.1%', '0%')
    """
    if 0 < share < 0.0005:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.095 else f"{share:,.0%}"


def rounded(value: float) -> str:
    """To three digits, which is more than the model can know.

    >>> [rounded(value) for value in (47_166_740, 999_700, 11_868, 637.4)]
    ['47.2 million', '1 million', '11,900', '637']
    """
    value = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if value >= size:
            return f"{value / size:,.6g} {word}"
    return f"{value:,.0f}"


def amount(value: float) -> str:
    """Write a load or a capacity in full.

    >>> amount(1_182_500.2), amount(12.3456)
    ('1,182,500', '12.35')
    """
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def some_named(names: list[str]) -> str:
    """
    >>> some_named(["A", "B"]), some_named(list("ABCDE"))
    ('A and B', 'A, B, C and 2 more')
    """
    *others, last = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]
    return f"{', '.join(others)} and {last}" if others else last

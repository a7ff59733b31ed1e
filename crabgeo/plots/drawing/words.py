"""Names and numbers as a picture writes them."""

import textwrap


def plain(text: object, width: int = 200, most_lines: int = 3) -> str:
    """Keep a user's text from being read as mathematics, and wrap it.

    Examples
    --------
    >>> print(plain("$5 to $6"))
    \\$5 to \\$6
    """
    lines = textwrap.wrap(str(text), width, max_lines=most_lines, placeholder="…")
    return "\n".join(lines).replace("$", r"\$")


def spoken(name: str) -> str:
    """Write a group or a gear as a reader would say it.

    Examples
    --------
    >>> spoken("mature_male"), spoken("total"), spoken("male_ge90")
    ('mature males', 'all crab', 'male ge90')
    """
    if name == "total":
        return "all crab"
    words = name.replace("_", " ")
    return plain(f"{words}s" if words.endswith(("male", "recruit")) else words)


def figure_text(value: float) -> str:
    """Write a round number without an exponent.

    Examples
    --------
    >>> figure_text(30000), figure_text(0.00003)
    ('30,000', '0.00003')
    """
    digits = f"{float(f'{value:.12g}'):,.10f}"  # 12 figures, to drop the noise of a conversion
    return digits.rstrip("0").rstrip(".").replace("-", "−")


def rounded_text(value: float) -> str:
    """Write a result to three figures, or as a whole number if it has more.

    Examples
    --------
    >>> rounded_text(1234.5), rounded_text(0.012345)
    ('1,234', '0.0123')
    """
    return f"{value:,.0f}" if abs(value) >= 100 else figure_text(float(f"{value:.3g}"))


def interval_label(level: float, kind: str) -> str:
    """Say what an interval is, for a legend.

    Examples
    --------
    >>> interval_label(0.95, "lognormal confidence")
    '95% lognormal confidence interval'
    """
    return f"{round(level * 100, 1):g}% {kind} interval"

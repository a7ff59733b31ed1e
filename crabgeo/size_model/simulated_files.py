"""The files of a small invented stock, in the layout of GMACS 2.20.34."""

from collections.abc import Iterable

FIRST_YEAR, LAST_YEAR = 1999, 2023
EDGES_MM = range(70, 160, 10)
CLASSES = len(EDGES_MM) - 1

MAIN = """\
# Simulated by crabgeo. No real stock is described here.
simulated.dat
simulated.ctl
simulated.prj
tonnes
crab
Simulated_king_crab
0          # jitter from a pin file
0 0.1      # jitter, and its SD
1 1 1 1 1  # variances to report
0          # years to peel
10         # last phase
-1         # limit on evaluations
1 0 1      # reference points, pin file, verbosity
9999
"""

PROJECTION = f"""\
# Simulated by crabgeo.
0
0 1 1      # the pot fishery is directed; the rest are held
{FIRST_YEAR} {LAST_YEAR - 1}  # years for recruitment
{FIRST_YEAR} {LAST_YEAR - 1}  # sex ratio
{LAST_YEAR - 4} 0     # mean F
0 0        # M
0 0        # the seasons' shares of M
0          # growth
{LAST_YEAR - 4} 0     # selectivity
0.35 3     # SPR target, tier
0.1 0.25 1 # alpha, beta, gamma
0.8        # ABC over OFL
# GMACS's own projections, which crabgeo passes over
0 {LAST_YEAR + 10} 1 1 0 1 1 -1
{FIRST_YEAR} {LAST_YEAR - 1} {FIRST_YEAR} {LAST_YEAR - 1}
{LAST_YEAR - 4} 0 0 0 0 0 0 {LAST_YEAR - 4} 0
1 6 {FIRST_YEAR} {LAST_YEAR - 1} 1000000 0.6 0 0
1 0 2 0.002 0.002 1 0
9999
"""


def line(values: Iterable[float]) -> str:
    """Write numbers in a row."""
    return " ".join(f"{value:.8g}" for value in values)


def data_file(catches: list[list[str]], index: list[str], sizes: list[list[str]]) -> str:
    """Write the data file around its rows."""

    def rows(tables: list[list[str]]) -> str:
        return "\n".join(row for table in tables for row in table)

    return f"""\
# Simulated by crabgeo. No real stock is described here.
{FIRST_YEAR} {LAST_YEAR}
4 3 2 1 1 {CLASSES}  # seasons, fleets, sexes, shells, maturity states, classes
4 4 4 1  # seasons of recruitment, growth, mating and output
{CLASSES} {CLASSES}  # each sex's last class
{line(EDGES_MM)}
1  # one row of the seasons' shares of M
0.3 0 0.33 0.37
Pot Trawl Survey
1 1 1 1
# Catch: year, season, fleet, sex, catch, CV, type, unit, multiplier, effort, handling mortality
0 {len(catches)}
{line(map(len, catches))}
{rows(catches)}
# Index: index, year, season, fleet, sex, maturity, value, CV, unit, timing, series
0 1 1 {len(index)}
{rows([index])}
999
# Sizes: year, season, fleet, sex, type, shell, maturity, sample size, shares
0 {len(sizes)}
{line(map(len, sizes))}
{line([CLASSES] * len(sizes))}
{rows(sizes)}
0 0  # growth data
0 0  # environmental data
9999
"""


def _row(start: float, lower: float, upper: float, phase: int, what: str) -> str:
    """Write a parameter with a uniform prior, which does not change in time."""
    return f"{start:g} {lower:g} {upper:g} 0 0 1 {phase}  0 0 0 0 0 0 0.3  # {what}"


def control_file() -> str:
    """Write the control file, whose starting values are not the true ones."""
    midpoints = [edge + 5 for edge in EDGES_MM[:-1]]
    weights = line(4e-10 * size**3.15 for size in midpoints)
    leading = [
        _row(15, 0, 30, -1, "ln R0, unused"),
        _row(15, 0, 30, -1, "ln of the initial total, unused"),
        _row(14, 5, 25, 1, "ln of mean recruits"),
        _row(78, 50, 100, -1, "mean size of recruits"),
        _row(1, 0.3, 3, -1, "scale of their sizes"),
        _row(0, -1, 1, -1, "female offset of the mean"),
        _row(0, -1, 1, -1, "female offset of the scale"),
        _row(-0.5, -3, 1, -1, "ln of the SD of recruitment"),
        _row(0.75, 0.2, 1, -1, "steepness, unused"),
        _row(0, 0, 1, -1, "autocorrelation"),
    ]
    curves = []
    for sex, first_mm in (("males", 16), ("females", 11)):
        leading += [_row(13, 5, 20, 1, f"ln of initial {sex}, {size} mm") for size in midpoints]
        curves += [
            _row(first_mm - step / 2, 0, 30, -1, f"{sex}' increment") for step in range(CLASSES)
        ]
        curves += [_row(1.3, 0.5, 3, -1, f"scale of {sex}' increments")]
    curves += [_row(130, 90, 200, 3, "size at which half the males molt")]
    curves += [_row(0.1, 0.02, 1, -1, "CV of that curve")]
    fleets = [
        _row(110, 70, 150, 2, "pots: size at half selectivity"),
        _row(6, 1, 30, 2, "pots: width"),
        _row(100, 70, 150, -1, "trawls: size at half selectivity"),
        _row(12, 1, 30, -1, "trawls: width"),
        _row(75, 40, 150, 2, "survey: size at half selectivity"),
        _row(8, 1, 30, -1, "survey: width"),
        _row(125, 100, 150, 2, "pots: size at half retention"),
        _row(3, 1, 30, -1, "pots: width of retention"),
    ]
    return _CONTROL.format(
        years=f"{FIRST_YEAR} {LAST_YEAR}",
        leading="\n".join(leading),
        weights=f"{weights}\n{weights}",
        curves="\n".join(curves),
        fleets="\n".join(fleets),
    )


_CONTROL = """\
# Simulated by crabgeo. No real stock is described here.
# A parameter is start, lower, upper, prior, p1, p2, phase.
0  # sets of blocks
0  # environmental treatments
{years}  # recruitment deviations
0 1 2 0.5  # terminal molt, phases of recruitment and sex ratio, starting sex ratio
2 1 1 0    # initial state, reference class, male share, stock-recruit curve
1 200 5
1900 1901 2100 2101  # bias correction
0 0  # form of recruit sizes, shared growth
{leading}
2  # weight in tonnes, by sex
{weights}
0 0 0 0 0 1 1 1  # mature
0 0 1 1 1 1 1 1
0 0 0 0 0 0 1 1  # legal
0 0 0 0 0 0 0 0
3 3  # last class of recruits
0    # functional maturity
3 3 0  3 3 0  # gamma growth in both sexes
2 0  1 0      # males molt by a logistic curve, and females always
{curves}
0 0 0 0 0 0 0 0 0 0 0 0.3 0  # male M
1 0 0 0 0 0 0 0 0 0 0 0.3 0  # female M, relative to it
0.25 0.05 0.6 0 0 1 3
0.1 -1 1 0 0 1 -1
0 0 0  2 2 2  2 2 2  0 0 0  # selectivity: by sex, types, within a fleet
0 0 0  0 0 0  1 1 1  1 1 1  8 8 8  8 8 8
1 0 0  2 5 5  5 5 5  1 0 0  0 0 0  # retention: by sex, types, lands crab
0 0 0  0 0 0  0 0 0  0 0 0
{fleets}
0 1 1 0 0 0 0 0 0 0.3  # the index
1 0.1 2 0 0 1 -1       # its q
0 0 0 0 0 0 0.3
0.0001 0.00001 1 0 0 1 -1  # its added CV
0.2 0.1 1 1 1 -1 -12 4 -10 10 -10 10  # F of pots
0.02 1 1 1 1 -1 -12 4 -10 10 -10 10   # trawls
0 0 1 1 -1 -1 -12 4 -10 10 -10 10     # the survey
2 2 2 2  # sizes: likelihood
0 0 0 0  # tail compression
0 0 0 0
1 2 3 3  # splice
1 1 2 2  # like a catch, or like a survey
1 1 1 1  # lambda
1 1 1 1  # emphasis
0 0 0 0  # index whose q applies
1 0.1 5 0 0 1 -1  # multipliers of sample size
1 0.1 5 0 0 1 -1
1 0.1 5 0 0 1 -1
0      # emphasis of tags
1 1 1  # and of the catch tables
1 0 0 0  1 0 0 0  0 0 0 0  # weights of each fleet's penalties
10000 0 0 0 0 0 1 0 0 0 0 0 0
9999
"""

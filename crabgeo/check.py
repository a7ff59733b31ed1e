"""How a set of tables is read, with every check that an analysis would make of them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Unpack

import pandas as pd

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import at_level, collecting, count, label, note, noted, some, spans, warn
from crabgeo.fishery.estimate import estimate_bycatch
from crabgeo.gate.entry import inputs_for
from crabgeo.readers.inputs import BYCATCH_KINDS, SURVEY_KINDS, Data, Inputs, Source, as_inputs
from crabgeo.readers.joining import removal_rows
from crabgeo.stocks.stock import Stock, StockLike, load_stock
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.completeness import coverage
from crabgeo.survey.hauls import haul_list, link
from crabgeo.survey.loading import Survey, has_catches, load_survey
from crabgeo.tier.series import joined, observed, series_rows

_COLUMNS = [
    "file", "kind", "column", "taken_as", "unit", "unit_from", "n_rows", "n_rows_used", "years",
    "coverage",
]  # fmt: skip


@documented
@noted
def check_inputs(stock: StockLike, data: Data, **options: Unpack[DesignOptions]) -> pd.DataFrame:
    """Show what each table and column is taken for, and run every check on them.

    What an analysis would refuse is refused here with the same message, for all tables at once.

    Parameters
    ----------
    {stock}
    {data}

    Other Parameters
    ----------------
    {design_options}

    Returns
    -------
    pandas.DataFrame
        A row for each column of each table: ``file``, the table's ``kind``, the ``column`` as the
        file spells it, crabgeo's name that it is ``taken_as`` (empty if it is not read), the
        ``unit`` that it is read in, and what tells that (``unit_from``). Then, of the table:
        ``n_rows``, ``n_rows_used`` for this stock, its ``years``, and the ``coverage`` of the
        survey's design.

        {notes}

    Examples
    --------
    >>> mine = pd.DataFrame({"Year": [2024], "Biomass (1000 lb)": [330], "CV %": [70]})
    >>> check_inputs("pibkc", mine)[["column", "taken_as", "unit"]].dropna().values.tolist()
    [['Biomass (1000 lb)', 'biomass_t', 'thousand lb'], ['CV %', 'cv', '%']]
    """
    table, refusals = check_all(stock, as_inputs(data), {}, **options)
    if refusals:
        raise InputError("\n".join(refusals))
    return table


def check_all(
    stock: StockLike, given: Inputs, unread: Mapping[str, str], **options: Unpack[DesignOptions]
) -> tuple[pd.DataFrame, list[str]]:
    """Check every table, whatever is refused: give the account of them all, and the refusals.

    ``unread`` has the files that could not be read, each with the reason.
    """
    if not given.sources and not unread:
        raise InputError("There is no table to check. Give files, folders or data frames.")
    stock, design, refused = load_stock(stock), Design.of(options), dict(unread)
    inputs = _through_gate(stock, given, refused)
    covered: dict[str, str] = {}
    with _refusing(inputs.of(*SURVEY_KINDS), refused):
        covered = _check_survey(stock, inputs, design)
    with _refusing(inputs.of("recruit series"), refused):
        _check_recruits(inputs)
    with _refusing(inputs.of("size composition"), refused):
        _check_sizes(inputs)
    with _refusing(inputs.of("biomass series"), refused):
        _check_series(stock, inputs)
    with _refusing(inputs.of("removals"), refused):
        _check_removals(inputs)
    with _refusing(inputs.of(*BYCATCH_KINDS), refused):
        _check_bycatch(stock, inputs)
    passed = replace(inputs, sources=[each for each in inputs.sources if each.name not in refused])
    names = dict.fromkeys(source.name for source in given.sources)
    accounts = [_account(name, given, passed, covered) for name in names]
    accounts += [pd.DataFrame({"file": [name]}) for name in unread if name not in names]
    table = pd.concat(accounts, ignore_index=True).reindex(columns=_COLUMNS)
    table = table.astype({"n_rows": "Int64", "n_rows_used": "Int64"})
    if refused:
        table["refused"] = table.file.isin(refused)
        table["n_rows_used"] = table.n_rows_used.mask(table.refused)
    return table, list(dict.fromkeys(refused.values()))


@contextmanager
def _refusing(sources: list[Source], refused: dict[str, str]) -> Iterator[None]:
    """Put an error in the block down to some tables, and go on."""
    try:
        yield
    except InputError as error:
        if not sources:
            raise
        refused.update(dict.fromkeys((source.name for source in sources), str(error)))


def _through_gate(stock: Stock, given: Inputs, refused: dict[str, str]) -> Inputs:
    """Give the stock's rows of the tables that pass the gate, and put the others in ``refused``."""
    with suppress(InputError):
        return inputs_for(stock, given)
    passed = replace(given, sources=[])
    # A table that came among many may be left aside, but only once another of its kind serves.
    waiting = list(dict.fromkeys(source.name for source in given.sources))
    for is_last_try in (False, True):
        for name in list(waiting):
            own = [source for source in given.sources if source.name == name]
            with_it = replace(passed, sources=[*passed.sources, *own])
            with _refusing(own, refused if is_last_try else {}), collecting(alone=True):
                inputs_for(stock, with_it)
                passed = with_it
                waiting.remove(name)
    return inputs_for(stock, passed)


def _account(name: str, given: Inputs, inputs: Inputs, covered: dict[str, str]) -> pd.DataFrame:
    """List one table's columns, each with the facts of the whole table."""
    read = [source for source in given.sources if source.name == name]
    kept = [source for source in inputs.sources if source.name == name]
    columns = pd.DataFrame(read[0].columns, dtype="str").rename(columns={"title": "column"})
    columns.insert(0, "file", name)
    columns.insert(1, "kind", " and ".join(source.kind for source in read))
    used = _rows_used(kept[-1], inputs) if kept else pd.DataFrame()
    year = next((column for column in ("crab_year", "year") if column in used), None)
    years = [] if year is None else used[year].dropna().unique()
    return columns.assign(
        n_rows=len(read[-1].rows),
        n_rows_used=len(used),
        years=pd.Series(spans(years) or None, columns.index, "str"),
        coverage=pd.Series(covered.get(name), columns.index, "str"),
    )


def _rows_used(source: Source, inputs: Inputs) -> pd.DataFrame:
    """Give the stock's rows. Crab and catches count only with their haul, and take its year."""
    rows = source.rows
    if source.kind in ("specimens", "catch per haul"):
        hauls = haul_list(inputs)
        haul = link(source, hauls)
        rows = rows.assign(year=hauls.year.to_numpy()[haul])[haul >= 0]
    if "failed" in rows:
        rows = rows[~rows.failed]
    return rows[rows.own] if "own" in rows else rows


def _check_survey(stock: Stock, inputs: Inputs, design: Design) -> dict[str, str]:
    """Put the survey into its strata, and say how well each table's years cover the design."""
    if not (has_catches(inputs) or inputs.of("hauls")):
        return {}
    survey = load_survey(stock, inputs, design, with_crab=False)
    if survey.samples.groups:
        label(f"The survey data have the groups {some(survey.samples.groups, 20)}.")
    stations = survey.samples.stations
    return {
        str(file): _coverage(survey, inputs, design, set(years))
        for file, years in stations.groupby("file").year
    }


def _coverage(survey: Survey, inputs: Inputs, design: Design, years: set[int]) -> str:
    stations = survey.samples.stations
    if survey.stock.survey.kind != "shelf":
        counted = stations.year[survey.strata.counted & stations.year.isin(years)].value_counts()
        return f"{_between(counted)} hauls a year in the strata"
    plan = coverage(survey.samples, survey.stock, inputs, design).query("n_design > 0")
    plan = plan[plan.year.isin(years)]
    shares = 100 * (plan.n_design - plan.n_absent) // plan.n_design
    return f"{_between(shares)}% of the design's stations"


def _between(numbers: pd.Series) -> str:
    least, most = (numbers.min(), numbers.max()) if len(numbers) else (0, 0)
    return f"{least}" if least == most else f"{least}–{most}"


def _check_recruits(inputs: Inputs) -> None:
    if sources := inputs.of("recruit series"):
        joined(sources)


def _check_sizes(inputs: Inputs) -> None:
    if sources := inputs.of("size composition"):
        joined(sources, "sex", "length_mm", "shell", "new_shell", "stratum")


def _check_series(stock: Stock, inputs: Inputs) -> None:
    if not (sources := inputs.of("biomass series")):
        return
    rows = series_rows(sources, stock.survey.index)
    for _, of_group in rows.groupby("group"):
        observed(of_group)
    if stock.survey.index not in set(rows.group):
        warn(
            f"{some(source.name for source in sources)} has {some(rows.group)}, but the stock is "
            f"assessed on {stock.survey.index}. Another group needs --index."
        )


def _check_removals(inputs: Inputs) -> None:
    if sources := inputs.of("removals"):
        removal_rows(sources)


def _check_bycatch(stock: Stock, inputs: Inputs) -> None:
    if sources := inputs.of(*BYCATCH_KINDS):
        with collecting(alone=True) as heard:
            table = estimate_bycatch(stock, replace(inputs, sources=sources))
        note(*at_level(heard, "warning"))
        if table.withheld.any():
            note(f"The bycatch of {count(table.withheld.sum(), 'year')} would be withheld.")

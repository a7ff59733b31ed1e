"""The figure of a boundary study, and which scenarios it shows."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, Literal, Unpack

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.findings import Estimates
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.scenarios import Scenarios
from crabgeo.assessment.study import BoundaryStudy, findings_of, study_boundaries
from crabgeo.assessment.wording import group_text, name_text
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.notes import at_level, label, note, some
from crabgeo.base.parallel import Progress
from crabgeo.plots.drawing import COLOURS, GREY, Where, drawing
from crabgeo.plots.page import Units
from crabgeo.plots.sensitivity.overlay import draw_overlay, is_sweep
from crabgeo.plots.sensitivity.panels import Shown, shown_of
from crabgeo.plots.sensitivity.rows import draw_rows
from crabgeo.plots.sensitivity.zones import draw_zones
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike

_MOST_ALTERNATIVES = 5


@documented
@drawing
def plot_study(
    study: BoundaryStudy,
    *,
    by: Literal["boundary", "zone"] = "boundary",
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
    north_up: bool | None = None,
) -> list[Axes]:
    """Draw a row for each scenario: its map, its surveys and biomass, and its OFL.

    A scenario that changes nothing is named in the base's row. Of more than five alternatives,
    five that span the OFLs are shown. A sweep is drawn on one map, with its OFL as a curve.

    Parameters
    ----------
    study : BoundaryStudy
        From `study_boundaries`.
    by : {"boundary", "zone"}, default "boundary"
        ``"zone"`` draws each zone's share of the stock and of the bycatch instead, by year.
    ax : list of matplotlib.axes.Axes, optional
        Three axes, on which to overlay the scenarios' maps, series and OFLs instead.
    {width}
    {units}
    {north_up}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> plot_study(study_boundaries("pigkc", boundaries=["assessed", "slope-2"]), width=6.5)
    <Drawing: 5 panels, 6.5 inches wide>
    """
    check_choice("kind of figure", by, Literal["boundary", "zone"])
    if by == "zone":
        return draw_zones(study.by_zone(), ax)
    findings = findings_of(study)
    return draw_estimates(findings.main, findings.draws.level, ax)


@documented
@drawing
def plot_boundaries(
    stock: StockLike,
    data: Data | None = None,
    boundaries: Scenarios = (),
    *,
    vary: str | Sequence[str] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
    north_up: bool | None = None,
    **options: Unpack[ChainOptions],
) -> list[Axes]:
    """Run `study_boundaries`, and draw the result as `plot_study` does.

    Parameters
    ----------
    {stock}
    {data}
    {scenarios}
    {executor}
    {progress}
    ax : list of matplotlib.axes.Axes, optional
        Three axes, on which to overlay the scenarios' maps, series and OFLs.
    {width}
    {units}
    {north_up}
    **options
        See below.

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> plot_boundaries("pigkc", width=6.5)
    <Drawing: 7 panels, 6.5 inches wide>
    """
    study = study_boundaries(
        stock, data, boundaries, vary=vary, executor=executor, progress=progress, **options
    )
    findings = findings_of(study)
    return draw_estimates(findings.main, findings.draws.level, ax)


def draw_comparison(comparison: Comparison, ax: Where) -> list[Axes]:
    """Draw scenarios that have no intervals on their changes."""
    return draw_estimates(Estimates(comparison), 0.95, ax)


def draw_estimates(estimates: Estimates, level: float, ax: Where) -> list[Axes]:
    """Draw one estimator's results."""
    comparison, table = estimates.comparison, estimates.table
    shown, chain = _shown(comparison, table), comparison.chain
    labels = [text for each in shown for text in at_level(each.result.notes, "label")]
    note(*labels)
    if table.exploratory.any() and "exploratory" not in " ".join(labels).lower():
        label("The figure shows exploratory results.")
    group = group_text("mature_male" if chain.size_model else chain.group)
    title = f"{chain.stock.name}: {group} by boundary, {table.year[0]}"
    if ax is None and not is_sweep(table):
        return draw_rows(comparison, shown, table, level, title)
    return draw_overlay(comparison, shown, table, level, title, ax)


def _shown(comparison: Comparison, table: pd.DataFrame) -> list[Shown]:
    """Choose the base, and those alternatives which differ from it."""
    same, names = comparison.same_as_base, [name_text(name) for name in table.boundary]
    others = table[~same]
    if is_sweep(table):
        others = others.sort_values("offset_nmi", kind="stable")
    elif len(others) > _MOST_ALTERNATIVES:
        others = others.sort_values("ofl_t", na_position="first", kind="stable")
        others = others.dropna(subset="ofl_t") if others.ofl_t.any() else others
    places = others.index.to_numpy()
    if len(places) > _MOST_ALTERNATIVES:
        places = places[np.linspace(0, len(places) - 1, _MOST_ALTERNATIVES).round().astype(int)]
    if len(places) < (~same).sum():
        note(f"The figure names {len(places) + 1} of the {len(table):,} scenarios, evenly spaced.")
    colours: Any = COLOURS
    if is_sweep(table):
        colours = mpl.colormaps["viridis"](np.linspace(0.05, 0.85, len(places)))
    base = f"Base: {names[0]}"
    if same[1:].any() and not is_sweep(table):
        base += f" (the same as {some(np.array(names)[same][1:], 2)})"
    return [
        shown_of(comparison, 0, base, GREY),
        *(
            shown_of(comparison, place, names[place], colour)
            for place, colour in zip(places, colours, strict=False)
        ),
    ]

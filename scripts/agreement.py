"""Write docs/agreement.md from the agencies' data: python scripts/agreement.py DATA_FOLDER"""

import sys
from collections.abc import Iterator
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

import crabgeo

ROOT = Path(__file__).parent.parent
ALL_SIX = [f"slope-{number}" for number in range(1, 7)]
Rows = Iterator[tuple[str, ...]]
PAGE = """\
# Agreement with published figures

`python scripts/agreement.py DATA_FOLDER` writes this page from the agencies' data, which
[Development](development.md#the-agencies-data) lists. A test fails when its figures or layers are
out of date.

## Figures

{figures}

Where they differ:

- The built-in tables are the reports' printed, rounded ones, and give a B_MSY 0.01% lower.
- The 2004 slope files differ from the report in subarea 2.
- The survey series has been revised since Zheng, Murphy and Kruse fitted it in 1997.
- Foy and Rugolo's text says −0.43 million lb, but their printed table gives −0.38.

## Layers

Overlap is the area in both shapes as a share of the area in either.

{layers}

The NMFS areas and the stat areas are drawn without the coast, and stat areas without their split
pieces. Shelf cells come from a formula for their centres, which is typically 2 km off. Give
`--stat-areas` or `--polygons` where that matters.
"""
MODELS = """
## The size model

These are the agencies' own GMACS runs, and the figures of Zheng and Siddeek (2009). The fits take
minutes, so only the script checks this section and the next.

{size_model}

## The spatial model

No adopted assessment uses this model. "Expected" is from sdmTMB where the row says so, and
otherwise from a separate trial build of the same equations.

{spatial}
"""


def listed(values: object, digits: int = 0) -> str:
    return "; ".join(f"{value:,.{digits}f}" for value in np.ravel(values)).replace("-", "−")


def within(ours: pd.Series, theirs: pd.Series) -> str:
    """Give the first power of ten, from 1e-9, that the relative differences stay under."""
    worst = np.nanmax(np.abs(ours / theirs - 1))
    return f"within 1e{max(-9, int(np.ceil(np.log10(worst + 1e-99))))}"


def surveys(data: Path, agency: pd.DataFrame) -> Rows:
    blue = crabgeo.estimate_survey("pibkc", data / "pibkc/station_densities.csv")
    both = blue.merge(agency, on=["year", "group"])
    columns = ["abundance", "biomass_t", "biomass_cv"]
    ours, theirs = (
        both[[name + end for name in columns]].stack().reset_index(drop=True)
        for end in ("_x", "_y")
    )
    yield "Pribilof blue: abundance, biomass and CV by sex", "49 years", within(ours, theirs)
    ours = crabgeo.estimate_survey("smbkc", data / "smbkc/male_ge90.csv").set_index("year")
    theirs = pd.read_csv(data / "reference/SMBKC_BIO_MATFEM_OLDMODEL.csv", index_col="SURVEY_YEAR")
    yield (
        "St. Matthew blue: biomass of males from 90 mm",
        "42 years",
        within(ours.biomass_t, theirs.BIOMASS_MALE_GE90),
    )
    golden = (
        crabgeo.estimate_survey("pigkc", data / "slope")
        .query("year <= 2012")
        .set_index("group")
        .biomass_t
    )
    yield (
        "Golden, subareas 2–4: mature males, 2008–2012 (t)",
        "638; 565; 429",
        listed(golden["mature_male"]),
    )
    yield (
        "The same, all crab, 2002–2012 (t)",
        "816; 989; 1,216; 1,776; 1,444",
        listed(golden["total"]),
    )
    year = crabgeo.estimate_bycatch(
        "pibkc", data / "pibkc/bycatch_by_stat_area.csv", by="gear"
    ).query("crab_year == 2015")
    yield (
        "Bycatch in 2015/16: fixed, trawl, mortality (t)",
        "0.744; 0.808; 0.795",
        listed([*year.bycatch_t, year.mortality_t.sum()], 3),
    )


def limits(data: Path, agency: pd.DataFrame) -> Rows:
    printed = {"drop": "0.4255; 200.6", "constant": "0.7766; 2.7", "tweedie": "0.3948; 232"}
    for zeros, figures in printed.items():
        last = crabgeo.smooth_series(agency, zeros=zeros, end_year=2023).iloc[-1]
        yield (
            f"Blue, zeros `{zeros}`: σ, and 2023 (t)",
            figures,
            f"{last.process_error:.4f}; {last.biomass_t:.1f}",
        )
    for source, series in {"unrounded series": agency, "built-in tables": None}.items():
        four, five = crabgeo.estimate_ofl("pibkc", series, year=2023).itertuples()
        ours = f"{listed([four.bmsy_t, four.b_t], 1)}; {four.tier}; {four.ofl_t:.3f}"
        yield f"Blue, Tier 4, {source}: B_MSY, B, tier, OFL", "4,196; 180.5; 4c; 0.116", ours
    yield "Blue, Tier 5: OFL and ABC (t)", "1.16; 0.87", listed([five.ofl_t, five.abc_t], 2)
    five = crabgeo.estimate_ofl("pigkc").iloc[1]
    yield (
        "Golden, Tier 5: OFL and ABC (t), bootstrap CV",
        "93; 70; 0.25",
        f"{listed([five.ofl_t, five.abc_t], 1)}; {five.ofl_cv:.2f}",
    )
    total = pd.DataFrame(
        {"year": [2002, 2004, 2008, 2010, 2012], "biomass_t": [816, 989, 1216, 1776, 1444]}
    )
    fit = crabgeo.smooth_series(
        total.assign(cv=[0.19, 0.32, 0.26, 0.29, 0.35]), end_year=2016
    ).iloc[-1]
    yield (
        "Golden, all crab, smoothed to 2016 (t), log SD",
        "1,411.6; 0.3647",
        f"{fit.biomass_t:,.1f}; {fit.log_sd:.4f}",
    )
    for fix, paper in [({"q": 1}, "0.319; 1"), ({"M": 0.3}, "0.3; 1.40"), ({}, "0.160; 1.98")]:
        fit = crabgeo.fit_catch_survey(data / "reference/pibkc_catch_survey.csv", fix=fix).iloc[0]
        yield (
            f"Catch-survey analysis, {next(iter(fix), 'nothing')} fixed: M, q",
            paper,
            f"{fit.M:.3f}; {fit.q:.2f}",
        )


def overlap(ours: geopandas.GeoSeries, theirs: geopandas.GeoSeries) -> pd.Series:
    """Compare the shapes that have the same label."""
    labels = ours.index.intersection(theirs.index)
    ours, theirs = ours[labels], theirs.to_crs(3338).make_valid()[labels]
    return ours.intersection(theirs).area / ours.union(theirs).area


def layers(data: Path) -> Rows:
    def read(name: str, *by: str) -> geopandas.GeoSeries:
        layer = geopandas.read_file(data / "gis" / name).to_crs(3338)
        layer = layer.set_geometry(layer.make_valid())
        return layer.dissolve(list(by) or None).geometry

    def spread(shares: pd.Series) -> str:
        return f"overlap: median {shares.median():.1%}, least {shares.min():.1%}, of {len(shares)}"

    regions = crabgeo.list_regions().set_index("name").geometry
    yield (
        "PIHCZ",
        "NMFS",
        f"overlap {overlap(regions, read('pribilof_hca.shp').set_axis(['pihcz'])).item():.1%}",
    )
    nmfs = read("BSAI.shp", "NMFS_AREA").rename(lambda number: f"nmfs-{number:.0f}")
    yield (
        "NMFS areas 513, 517, 521",
        "NMFS",
        "overlap " + ", ".join(f"{v:.1%}" for v in overlap(regions, nmfs)),
    )
    line = geopandas.read_file(data / "gis/Pribilof_District_Boundary.shp").to_crs(3338)
    km = (
        line.extract_unique_points().explode().distance(regions["pribilof-district"].boundary)
        / 1000
    )
    yield (
        "Pribilof District",
        "ADF&G's line",
        f"its {len(km)} vertices lie within {km.max() * 1000:.0f} m",
    )
    grid = crabgeo.shelf_grid(2023).set_index("station")
    circles = grid.geometry[grid.corner].union_all()
    cut = grid.geometry.where(grid.corner, grid.difference(circles))
    yield (
        "Shelf cells and corner circles",
        "NMFS",
        spread(overlap(cut, read("shelf_grid.gpkg", "STATION_ID"))),
    )
    strata = pd.concat(map(crabgeo.compute_strata, ["pibkc", "smbkc", "bbrkc"])).set_index(
        "stratum"
    )
    theirs = read("all_crab_from_akgfmaps_grid.gpkg", "STOCK", "STRATUM")
    theirs = theirs[["Pribilof Islands BKC", "St. Matthew BKC", "Bristol Bay RKC"]].droplevel(0)
    yield "Shelf strata", "NMFS", spread(overlap(strata.geometry, theirs))
    official = read("ADFG_StatAreas_EBS.shp", "STAT_AREA").rename(int)
    official = official[official.index % 10 == 0]
    cells = crabgeo.stat_area_polygons(official.index.tolist()).set_index("stat_area").geometry
    yield "Stat areas that are not split", "ADF&G", spread(overlap(cells, official))
    subareas = crabgeo.list_regions(ALL_SIX, polygons=data / "gis/slope_strata.gpkg").set_index(
        "name"
    )
    yield "Slope subareas (approximate)", "NMFS", spread(overlap(regions, subareas.geometry))
    hauls = crabgeo.assign_points(data / "shelf/haul_table.csv")
    right = (hauls.station.astype("str") == hauls.GIS_STATION).sum()
    yield "Stations by position", "NMFS's haul table", f"{right:,} of {len(hauls):,} as recorded"
    hauls = crabgeo.assign_points(data / "slope/nmfs_slope_haul_2002_2016.csv")
    right = (hauls.slope_subarea == hauls.Stratum.astype(int) // 10).sum()
    yield (
        "Slope subareas by position and depth",
        "NMFS's haul table",
        f"{right:,} of {len(hauls):,} as recorded",
    )


def table(header: tuple[str, ...], *parts: Rows) -> str:
    rows = [header, ("---",) * len(header), *(row for part in parts for row in part)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def page(data: Path) -> str:
    """Give the text of the page."""
    theirs = pd.read_csv(data / "reference/dfrACD.BySexGroup.PribDistrict.csv")
    agency = pd.DataFrame(
        {"year": theirs.YEAR, "group": theirs.SEX.str[3:-1].str.replace(" ", "_")}
    )
    agency["abundance"], agency["biomass_t"] = theirs.totABUNDANCE * 1e6, theirs.totBIOMASS * 1000
    agency["biomass_cv"] = theirs.cvBIOMASS
    return PAGE.format(
        figures=table(
            ("Figure", "Published", "crabgeo"), surveys(data, agency), limits(data, agency)
        ),
        layers=table(("Built-in layer", "Compared with", "Result"), layers(data)),
    )


def models(data: Path) -> str:
    """Give the text of the slow sections."""
    import agreement_size_model
    import agreement_spatial

    return MODELS.format(
        size_model=table(("Figure", "Published", "crabgeo"), agreement_size_model.rows(data)),
        spatial=table(("Figure", "Expected", "crabgeo"), agreement_spatial.rows(data)),
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (ROOT / "docs/agreement.md").write_text(page(folder) + models(folder), "utf-8", newline="\n")

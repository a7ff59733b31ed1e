"""The paragraph says no more than the numbers support."""

import pandas as pd
import pytest
import shapely

import crabgeo
from crabgeo import Scenario
from crabgeo.assessment.wording import status_text

WEST = Scenario("West", shapely.box(-175, 55, -170, 58.6))
UNPLACED = "The recent catch has no usable place, and is shared out by biomass; bycatch by stat"


def bycatch(*stat_areas):
    rows = [(year, "trawl", area, 5000) for year in range(2019, 2024) for area in stat_areas]
    return pd.DataFrame(rows, columns=["crab_year", "gear", "stat_area", "weight_kg"])


def summary(data, *alternatives, **options):
    return crabgeo.study_boundaries(
        "pibkc", data, ["assessed", *alternatives], index="all_male", **options
    ).summary()


@pytest.fixture(scope="module")
def stations(real):
    table = pd.read_csv(real / "pibkc/station_densities.csv")
    return table[table.SEX == "males"]


def test_catch_that_is_only_shared_out_is_not_given_as_a_cause(blue):
    text = summary(blue, "pribilof-district")
    assert UNPLACED in text
    assert "through the catch" not in text
    assert "goes whole to every boundary" in summary(blue, "pihcz", unlocated="whole")


def test_catch_that_is_partly_placed(stations):
    text = summary([stations, bycatch(695700, None)], "pribilof-district")
    assert "Of the recent catch, 50% has no usable place" in text
    assert "a year in 2019/20–2023/24" in text


def test_a_part_whose_biomass_is_older_than_the_bases(blue):
    text = summary(blue, WEST, "pihcz")
    assert "more biomass" in text
    assert "No survey has caught these crab in “West” since 2015, so biomass there is" in text
    assert "so its biomass is carried forward from 2023" in text


def test_a_part_has_no_more_crab_than_the_whole(blue):
    text = summary(blue, Scenario("South", shapely.box(-172, 56, -168, 57.7)), year=2016)
    assert "1.4% more biomass" in text
    assert "The greater biomass of “South” comes from a separate estimate" in text


def test_a_wider_boundary_without_data_is_not_said_only_to_change_nothing(blue):
    text = summary(blue, "pibkc-stock-area+30nmi", "pibkc-stock-area+1nmi")
    assert ". “PIBKC Stock Area grown by 30 nmi” reaches survey stations beyond" in text


def test_what_is_called_the_same_is_not_called_more_than_noise(stations):
    """The box leaves out a corner of the stock's area with no station, and 0.01% of the catch."""
    corner = bycatch(675430).assign(weight_kg=0.5)
    nearly = Scenario("Nearly", shapely.box(-176, 55.2, -167, 59))
    data = [stations, pd.concat([bycatch(695700), corner])]
    text = summary(data, nearly, "pihcz", replicates=5)
    assert "“Nearly” has the same area, the same biomass and the same bycatch" in text
    assert "survey noise for “PIHCZ”" in text
    assert "noise only for" not in text


@pytest.mark.parametrize(("ratio", "text"), [(0.4999, "49.9%"), (0.2496, "24.9%"), (0.3, "30%")])
def test_a_status_is_not_rounded_onto_its_line(ratio, text):
    assert status_text(ratio) == text

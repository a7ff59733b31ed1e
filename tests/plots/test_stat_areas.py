import pandas as pd
import pytest
from helpers import said
from matplotlib.text import Text

import crabgeo


def catch(secret_kg=500):
    """Three stat areas in two years. In 2022 one of them had a single vessel."""
    return pd.DataFrame(
        {
            "crab_year": [2021, 2021, 2021, 2022, 2022, 2022],
            "stat_area": [695700, 705700, 695630] * 2,
            "weight_kg": [10, 20, 40, secret_kg, 2, 4],
            "vessels": [5, 5, 5, 1, 5, 5],
            "gear": "NPT",
        }
    )


def texts(drawn):
    return [text.get_text() for text in drawn.figure.findobj(Text)]


def test_a_sum_adds_only_what_the_table_shows_and_marks_the_rest():
    table = crabgeo.estimate_bycatch("pibkc", catch(), by="stat_area")
    drawn = crabgeo.map_bycatch("pibkc", catch(), summed=True)
    (ax,) = drawn.axes
    assert ax.get_title("left") == "Sum of 2021/22–2022/23"
    assert said(drawn, f"Mapped {table.bycatch_t.sum() * 1000:.1f} kg")
    (hatched,) = [each for each in ax.collections if each.get_hatch()]
    assert len(hatched.get_paths()) == table.withheld.sum() > 0
    assert "at least this: some\nyears are withheld" in texts(drawn)


def test_the_colours_of_a_sum_do_not_depend_on_a_withheld_value():
    def colours(secret_kg):
        drawn = crabgeo.map_bycatch("pibkc", catch(secret_kg), summed=True)
        legend = [text.get_text() for text in drawn.axes[0].get_legend().get_texts()]
        return legend, [each.get_facecolor().tolist() for each in drawn.axes[0].collections]

    assert colours(500) == colours(90_000)


def test_crab_years_are_typed_and_shown_as_people_write_them():
    drawn = crabgeo.map_bycatch("pibkc", catch(), year="2020/21-2021/22", units="lb")
    assert [ax.get_title("left") for ax in drawn.axes] == ["2021/22"]
    assert said(drawn, "no bycatch to map in 2020/21")
    assert said(drawn, "Mapped 154.3 lb")
    assert "Bycatch (lb)" in texts(drawn)


@pytest.mark.parametrize(
    ("year", "message"), [("2021/23", "not a crab year"), ("1999/00", "only in 2021/22–2022/23")]
)
def test_a_wrong_crab_year_is_refused(year, message):
    with pytest.raises(crabgeo.InputError, match=message):
        crabgeo.map_bycatch("pibkc", catch(), year=year)


def test_retained_catch_is_mapped_in_tonnes_by_the_same_rule():
    landings = pd.DataFrame(
        {
            "crab_year": [2000, 2000, 2001, 2001, 2001],
            "stat_area": [695600, 685600, 695600, 685600, 705600],
            "retained_t": [40, 10, 25, 7, 3],
            "vessels": [6, 4, 5, 1, 3],
        }
    )
    table = crabgeo.estimate_bycatch("pigkc", landings, by="stat_area", gear="retained")
    shown_t = table.filter(like="_t").iloc[:, 0].sum()
    drawn = crabgeo.map_bycatch("pigkc", landings, gear="retained", summed=True)
    assert "Retained catch (t)" in texts(drawn)
    assert said(drawn, f"Mapped {shown_t:.1f} t")
    assert 50 <= shown_t <= 78
    assert any(each.get_hatch() for each in drawn.axes[0].collections)

"""The size model in ``ofl``, ``assess`` and ``sensitivity``."""

import shutil

import pytest
import shapely
from pytest import approx

import crabgeo
from crabgeo.assessment.assess import workings_of
from crabgeo.report.models import model_section
from crabgeo.report.page import assumptions_of

BOX = shapely.box(-175, 59, -172, 60.5)


@pytest.fixture(scope="module")
def folder(real):
    return real / "gmacs/smbkc"


@pytest.fixture(scope="module")
def survey(real):
    return crabgeo.read_inputs(real / "smbkc/male_ge90.csv")


@pytest.fixture(scope="module")
def assessed(survey, folder):
    return crabgeo.assess_stock("smbkc", survey, size_model=folder)


def test_every_command_gives_the_models_own_year_and_ofl(assessed, survey, folder):
    own = crabgeo.run_size_model(folder).table()
    tables = [
        crabgeo.estimate_ofl("smbkc", survey, size_model=folder),
        assessed.tables["ofl"],
        assessed.tables["sensitivity"].head(1),
    ]
    columns = ["year", "tier", "b_t", "bmsy_t", "ofl_t"]
    assert all(table[columns].values.tolist() == own[columns].values.tolist() for table in tables)
    assert not assessed.tables["sensitivity_by_year"].projected.any()


def test_nothing_is_said_of_the_tier_4_rule(assessed):
    assumed = assumptions_of(workings_of(assessed).run.data)
    assert "Tier 4" not in " ".join([*assessed.notes, *assumed, *assumed.values()])
    assert not {"basis", "mating", "smooth", "performance"} & set(assessed.tables)


def test_dropping_the_corners_changes_the_index_and_not_the_catch(assessed, survey, folder):
    base, without = workings_of(assessed).comparison.results
    index = [each.size_model.model.table("index") for each in (base, without)]
    trawl = [table.query("index == 1 and year == 2018").observed.item() for table in index]
    surveyed = assessed.tables["sensitivity"].biomass_t
    assert trawl[1] / trawl[0] == approx(surveyed[1] / surveyed[0]) != approx(1)
    assert (without.size_model.catch_share == 1).all()
    assert without.is_exploratory and without.ofl_t != approx(base.ofl_t, rel=0.01)
    alone = crabgeo.estimate_ofl("smbkc", survey, size_model=folder, corners=False)
    assert alone.ofl_t.item() == approx(without.ofl_t)


def test_a_scenarios_figures_are_stamped(assessed):
    model = workings_of(assessed).comparison.results[1].size_model.model
    assert "Exploratory" in [
        each.get_text() for each in crabgeo.plot_size_model(model).axes[0].texts
    ]


def test_the_report_gives_one_abc(assessed):
    assert "abc_t" not in model_section(workings_of(assessed), None).tables["size_model_status"]


def test_the_abc_is_the_runs_unless_a_buffer_is_given(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "run", copy_function=shutil.copyfile)
    (copy / "sm24.prj").write_bytes((folder / "sm24.prj").read_bytes().replace(b"0.75", b"0.60"))
    for buffer, share in ((None, 0.6), (0.1, 0.9)):
        row = crabgeo.estimate_ofl("smbkc", size_model=copy, buffer=buffer).iloc[0]
        assert row.abc_t == approx(share * row.ofl_t)


@pytest.mark.parametrize(
    "option", [{"natural_mortality": 0.18}, {"bmsy_years": "1990-2000"}, {"method": "clip"}]
)
def test_an_option_that_the_model_would_ignore_is_refused(survey, folder, option):
    with pytest.raises(crabgeo.InputError, match=next(iter(option))):
        crabgeo.estimate_ofl("smbkc", survey, size_model=folder, boundary=BOX, **option)


def test_a_run_that_names_no_stock_is_doubted(real):
    found = crabgeo.estimate_ofl("pirkc", size_model=real / "gmacs/bbrkc-2025/rerun-2.20.32")
    assert "Check that it is Pribilof" in found.attrs["warnings"][0]

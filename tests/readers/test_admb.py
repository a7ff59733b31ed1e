"""The input and the report of ADMB's random-effects program."""

import math

import pytest
from helpers import FAULTS, said

import crabgeo

TWO_STRATA = """2010 2016 # years
2 # strata
1 # process errors
1 1
3 # surveys
2010 2012 2016
100 400
150 -9
120 500
0.3 0.2
0.3 -9
0.3 0.2
"""
BY_STRATUM = {"1": {2010: 100, 2012: 150, 2016: 120}, "2": {2010: 400, 2016: 500}}


def read(tmp_path, content, name="re.dat"):
    (tmp_path / name).write_text(content)
    return crabgeo.read_inputs(tmp_path / name)


def by_stratum(inputs):
    surveys = inputs.sources[0].rows.dropna(subset="biomass_t").set_index("year")
    return {name: rows.biomass_t.to_dict() for name, rows in surveys.groupby("stratum")}


def test_a_report_of_several_strata_is_a_series_for_each():
    inputs = crabgeo.read_inputs(FAULTS / "multi_strata_rwout.rep")
    assert by_stratum(inputs) == BY_STRATUM
    assert inputs.sources[0].rows.cv.iloc[0] == pytest.approx(math.sqrt(math.expm1(0.3**2)))


def test_an_input_of_several_strata_too(tmp_path):
    assert by_stratum(read(tmp_path, TWO_STRATA)) == BY_STRATUM


def test_standard_errors_in_the_place_of_cvs(tmp_path):
    inputs = read(tmp_path, "2010 2011 2\n2010 2011\n100 200\n30 50\n")
    assert inputs.sources[0].rows.cv.tolist() == [0.3, 0.25]
    assert said(inputs, "standard errors")


def test_a_second_index_is_not_left_out_in_silence(tmp_path):
    report = (FAULTS / "multi_strata_rwout.rep").read_text() + "srv_est_LL\n 1 2\n"
    assert said(read(tmp_path, report, "rwout.rep"), "second index")


def test_a_matrix_with_a_hole_is_refused(tmp_path):
    with pytest.raises(crabgeo.InputError, match=r"not a whole re\.dat"):
        read(tmp_path, TWO_STRATA.replace("150 -9", "150"))

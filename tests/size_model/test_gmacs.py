"""Reading a GMACS folder: what is refused, and how."""

import re
import shutil

import numpy as np
import pytest
from pytest import approx

from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.size_model.gmacs.folder import is_run, read_run
from crabgeo.size_model.model import run_behind, run_size_model


@pytest.mark.parametrize(
    ("suffix", "old", "new", "said"),
    [
        (".dat", "4 3 2 1 1 8", "4 3 2 1 2 8", "the number of maturity states is 2"),
        (".dat", "4 4 4 1", "3 4 4 1", "the season of recruitment is 3"),
        (".dat", "0.3 0 0.33 0.37", "0.3 0 0.33 0.47", "sum to 1.1"),
        (".dat", "70 80 90", "70 90 80", "above the one before"),
        (".dat", "1 1 1 1\n", "1 0 1 1\n", "the type of a season"),
        (".dat", "Pot Trawl", "Pot pot", "a name of its own"),
        (".dat", "\n2003 2 1 1 ", "\n2003 3 1 1 ", "the same throughout a table"),
        (".dat", "\n2003 2 1 1 ", "\n2003 2 1 1 -", "a catch is -"),
        (".dat", "0.03 1 1 1 0 0.2", "0,03 1 1 1 0 0.2", "0,03. It must be a number"),
        (".dat", "0.15 2 1 1 0 0.2", "0.15 2 1 1 0 0.3", "Another row of that fleet and year"),
        (".dat", "1 2003 1 3 1 0", "1 2003 1 3 0 0", "the sex of an index is 0"),
        (".dat", "2003 1 3 2 0 0 0", "2003 1 3 2 0 1 0", "the shell condition of a size sample"),
        (".dat", "0 0  # growth", "1 0  # growth", "the type of growth data is 1"),
        (".ctl", "0 1 2 0.5", "1 1 2 0.5", "terminal molt is 1"),
        (".ctl", "2 1 1 0 ", "0 1 1 0 ", "the initial state is 0"),
        (".ctl", "2 1 1 0 ", "2 1 1 1 ", "the stock-recruit curve is 1"),
        (".ctl", "1900 1901", "1900 2005", "has no ramp"),
        (".ctl", "14 5 25 0 0 1 1", "14 5 25 3 0 1 1", "the prior of log_mean_recruits is 3"),
        (".ctl", "14 5 25 0 0 1 1", "34 5 25 0 0 1 1", "within its bounds, 5 and 25"),
        (".ctl", "2  # weight", "1  # weight", "the type of weight at size is 1"),
        (".ctl", "3 3 0  3 3 0", "3 3 0  4 3 0", "the type of female growth is 4"),
        (".ctl", "0 0 0  2 2 2", "0 0 0  2 4 2", "the type of Trawl's male selectivity is 4"),
        (".ctl", "150 0 0 1 2  0 0 0 0 0", "150 0 0 1 2  0 0 0 0 1", "the random walk of log_sel"),
        (".ctl", "0 1 1 0 0 0 0 0 0 0.3  #", "1 1 1 0 0 0 0 0 0 0.3  #", "an analytic q"),
        (".ctl", "2 2 2 2  #", "2 2 5 2  #", "the likelihood of size table 3 is 5"),
        (".ctl", "1 2 3 3", "1 3 3 3", "the same years"),
        (".ctl", "1 1 2 2  #", "1 1 1 2  #", "Only a survey"),
        (".ctl", "1 1 1 1  # lambda", "1 1 1 2  # lambda", "the other tables of its splice"),
        (".ctl", "10000 0 0 0 0 0", "10000 0 0 0 0 2", "penalty 6 (smoothness of recruitment)"),
        (".prj", "0 1 1 ", "0 0 1 ", "only one directed fleet"),
        (".prj", "0.35 3", "0.35 5", "the tier is 5"),
        (".prj", "1999 2022  # years", "1998 2022  # years", "from 1999 to 2023"),
        ("gmacs.dat", "0          # years", "2          # years", "retrospective"),
        ("gmacs.dat", "simulated.ctl", "../simulated.ctl", "beside gmacs.dat"),
        ("gmacs.dat", "simulated.prj", "other.prj", "no such file"),
    ],
)
def test_a_refusal_names_the_file_the_line_and_the_field(edited, invented, suffix, old, new, said):
    name = f"simulated{suffix}" if suffix.startswith(".") else suffix
    before = (invented / name).read_text().partition(old)[0] + "\n" * old.startswith("\n")
    with pytest.raises(InputError) as refusal:
        read_run(edited(suffix, old, new))
    assert f"{name}, line {before.count(chr(10)) + 1}: " in str(refusal.value)
    assert said in str(refusal.value)


def test_a_file_that_is_cut_short(edited):
    with pytest.raises(InputError, match=r"simulated\.ctl, line \d+: the file ends before"):
        read_run(edited(".ctl", "9999", ""))


def test_the_newest_layout_is_refused_by_name(real):
    with pytest.raises(InputError, match=r"written for GMACS 2\.20\.37"):
        read_run(real / "gmacs/bbrkc-2025/inputs-2.20.37")


def test_the_version_comes_from_the_user_or_the_results_or_is_assumed(real, tmp_path):
    source = real / "gmacs/smbkc"
    for name in ("gmacs.dat", "sm24.dat", "sm24.prj", "gmacs.par", "rerun-2.20.17/sm24.ctl"):
        shutil.copyfile(source / name, tmp_path / name.split("/")[-1])
    assumed = run_size_model(tmp_path)
    assert run_behind(assumed).version == 26
    assert "taken as 2.20.26" in assumed.warnings[0]
    assert read_run(tmp_path, "2.20.20").version == 20
    with pytest.raises(InputError, match=r"2\.20\.15 to 2\.20\.26, not for 2\.20\.14"):
        read_run(tmp_path, "2.20.14")
    with pytest.raises(InputError, match=r"not '2\.20\.37'"):
        read_run(tmp_path, "2.20.37")

    shutil.copyfile(source / "rerun-2.20.17/Gmacsall.out", tmp_path / "Gmacsall.out")
    reported = run_size_model(tmp_path)
    assert (run_behind(reported).version, reported.warnings) == (17, [])
    assert reported.objective == approx(-410.266839, abs=1e-4)


def test_tier_3_needs_a_directed_catch_in_the_year_for_growth(real, tmp_path):
    for name in ("sm24.dat", "sm24.ctl"):
        shutil.copyfile(real / "gmacs/smbkc" / name, tmp_path / name)
    text = (real / "gmacs/smbkc/sm24.prj").read_bytes()
    (tmp_path / "sm24.prj").write_bytes(re.sub(rb"4(\s+# Tier)", rb"3\1", text))
    with pytest.raises(InputError, match="Tier 3 needs a catch row of Pot_Fishery"):
        read_run(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_files_as_windows_saves_them(edited, truth, encoding):
    folder = edited()
    for path in list(folder.glob("*.[cdp]*")):
        text = "# Größe\n" + path.read_text().replace(" ", "\t")
        path.unlink()
        path.with_name(path.name.upper()).write_text(text, encoding=encoding, newline="\r\n")
    assert run_size_model(folder).objective == truth.objective


def test_without_gmacs_dat_the_folder_must_hold_one_file_of_each_kind(edited, truth):
    folder = edited()
    (folder / "gmacs.dat").unlink()
    shutil.copy(folder / "simulated.ctl", folder / "gmacs_in.ctl")
    assert is_run(folder)
    assert run_size_model(folder).objective == truth.objective
    shutil.copy(folder / "simulated.ctl", folder / "other.ctl")
    with pytest.raises(InputError, match=r"It holds other\.ctl, simulated\.ctl"):
        read_run(folder)


def test_what_is_no_run(tmp_path):
    assert not is_run(tmp_path)
    with pytest.raises(InputError, match="It holds none"):
        run_size_model(tmp_path)
    with pytest.raises(InputError, match="is not a folder"):
        run_size_model(tmp_path / "absent")
    with pytest.raises(WrongTypeError):
        run_size_model(3)


def test_estimates_that_are_absent_or_of_other_inputs(edited, real):
    folder = edited("gmacs.par", "# log_vn:\n0 ", "# log_vn:\n")
    with pytest.raises(InputError, match="2 values of log_vn, and the inputs call for 3"):
        run_size_model(folder)
    with pytest.raises(InputError, match="has 383 free parameters"):
        run_size_model(folder, estimates=real / "gmacs/bbrkc/Gmacsall.out")
    (folder / "gmacs.par").unlink()
    with pytest.raises(InputError, match="has no estimates"):
        run_size_model(folder)


def test_a_fixed_value_that_was_edited_since_the_estimates_is_a_warning(edited):
    (warning,) = run_size_model(edited(".ctl", "0.1 -1 1 0 0 1 -1", "0.3 -1 1 0 0 1 -1")).warnings
    assert "fixes m_female_offset at other values" in warning


def test_weights_that_cannot_be_tonnes_are_a_warning(edited):
    (warning,) = run_size_model(edited(".ctl", "by sex\n0.000", "by sex\n0.")).warnings
    assert "Check the run's units" in warning


def test_any_damage_gives_a_result_or_a_clear_error(edited):
    folder, random = edited(), np.random.default_rng(0)
    junk = ["", "0", "1", "2", "-1", "3", "0.5", "9999", "1e300", "1e-300", "nan", "x", "0 0", "#"]
    originals = {path: path.read_text() for path in sorted(folder.glob("[gs]*"))}
    weights = np.array([3.0 if path.suffix == ".ctl" else 1 for path in originals])
    results = 0
    for _ in range(80):
        path = list(originals)[random.choice(len(originals), p=weights / weights.sum())]
        text = re.sub("# [^:\n]*\n", "\n", originals[path])
        words = list(re.finditer(r"\S+", text))
        word = words[random.integers(len(words))]
        path.write_text(text[: word.start()] + random.choice(junk) + text[word.end() :])
        try:
            model = run_size_model(folder)
        except InputError as error:
            assert len(str(error).splitlines()) == 1
        else:
            assert np.isfinite([model.objective, model.status.ofl_t]).all()
            results += 1
        path.write_text(originals[path])
    assert 10 < results < 70

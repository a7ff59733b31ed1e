"""Excel workbooks: what a cell shows is what is read."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from helpers import FAULTS
from hypothesis import given
from hypothesis import strategies as st

import crabgeo
from crabgeo.readers import files, workbook_xml

SERIES = [["year", "biomass_t", "cv"], [2010, 100, 0.25], [2011, 120, 0.3]]
KNOWN = {"year", "biomasst", "cv", "weight"}


def workbook(rows, **formats):
    """Write one worksheet. ``formats`` gives cells, by address, a number format."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for address, number_format in formats.items():
        book.active[address].number_format = number_format
    book.save(file)
    return file.getvalue()


def edited(content, pattern, replacement):
    """Change a workbook's XML, to spell it as other programs do."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        for member in source.namelist():
            text = source.read(member).decode()
            is_data = member.endswith(("sheet1.xml", "workbook.xml", "workbook.xml.rels"))
            target.writestr(member, re.sub(pattern, replacement, text) if is_data else text)
    return file.getvalue()


def sheet(content):
    (only,) = files.read_sheets(content, "book.xlsx", KNOWN)
    return only


def series(tmp_path, content):
    (tmp_path / "book.xlsx").write_bytes(content)
    return crabgeo.read_inputs(tmp_path / "book.xlsx").sources[0].rows


def test_a_percent_cell_under_a_percent_header_is_divided_once():
    rows = crabgeo.read_inputs(FAULTS / "percent_cells.xlsx").sources[0].rows
    assert rows.cv.tolist() == pytest.approx([0.29, 0.22, 0.34, 0.28])


@pytest.mark.parametrize("header", ["cv", "CV (%)"])
@pytest.mark.parametrize("number_format", ["0%", "0.00%", "0.0 %;[Red]-0.0 %"])
def test_any_percent_format(tmp_path, header, number_format):
    rows = [["year", "biomass_t", header], *SERIES[1:]]
    content = workbook(rows, C2=number_format, C3=number_format)
    assert series(tmp_path, content).cv.tolist() == pytest.approx([0.25, 0.3])


def test_text_in_a_percent_format_is_refused():
    with pytest.raises(crabgeo.InputError, match=r"row 4, column 'cv': '0\.29' is text"):
        sheet(workbook([*SERIES, [2012, 90, "0.29"]], C4="0%"))


def test_a_percent_stays_a_number_in_a_column_that_is_only_passed_on():
    assert (
        sheet(workbook([["year", "cv", "share"], [2010, 1, 0.25]], C2="0%")).cells.share[2] == 0.25
    )


def test_a_unit_in_the_format_is_reported_and_two_are_refused():
    rows = [["year", "weight"], [2010, 5], [2011, 6.5]]
    found = sheet(workbook(rows, B2='0.0 "lb"', B3='0" lb"'))
    assert (found.units, found.cells.weight.tolist()) == ({"weight": "lb"}, [5, 6.5])
    with pytest.raises(crabgeo.InputError, match="formatted as kg and lb"):
        sheet(workbook(rows, B2='0 "lb"', B3='0 "kg"'))


def test_a_formula_that_was_never_calculated_is_refused():
    with pytest.raises(
        crabgeo.InputError, match=r"row 4, column 'biomass_t'.*'=400\+29' was never"
    ):
        crabgeo.read_inputs(FAULTS / "uncalculated_formula.xlsx")


FORMULA = workbook([*SERIES, [2012, "=B2*0", 0.2]])
EMPTY_VALUE = r"<v ?/>|<v></v>"


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (EMPTY_VALUE, ""),
        (EMPTY_VALUE, "<v/>\n  "),
        (EMPTY_VALUE, "<v>0</v>"),  # as XlsxWriter and writexl leave it
        (r"><f>B2\*0</f>.*?</c>", ' t="str"><f>B2*0</f></c>'),  # as openxlsx does
        (r"<f>B2\*0</f>", '<f t="shared" si="0"/>'),
        (r' r="[A-Z]\d"', ""),
        (r"<(/?)(worksheet|sheetData|row|c|v|f|is|t)\b", r"<\1x:\2"),
    ],
)
def test_an_uncalculated_formula_in_any_spelling(pattern, replacement):
    with pytest.raises(crabgeo.InputError, match=r"row 4, column 'biomass_t'.*never calculated"):
        sheet(edited(FORMULA, pattern, replacement))


def test_a_calculated_formula_gives_its_value():
    saved = edited(FORMULA, ' fullCalcOnLoad="1"', "")
    assert sheet(edited(saved, EMPTY_VALUE, "<v>0</v>")).cells.biomass_t.tolist() == [100, 120, 0]
    blank = edited(saved, r"><f>B2\*0</f>.*?</c>", ' t="str"><f>""</f><v></v></c>')
    assert sheet(blank).cells.biomass_t.isna().tolist() == [False, False, True]


def test_an_error_cell_is_not_taken_for_empty(tmp_path):
    with pytest.raises(crabgeo.InputError, match="row 4, column 'biomass_t': '#DIV/0!'"):
        series(tmp_path, workbook([*SERIES, [2012, "#DIV/0!", 0.2]]))


def test_cells_keep_their_types_and_rows_their_numbers():
    day = datetime.datetime(2021, 6, 30, 18)
    rows = [["Title"], [], [None, "year", "cv", "day", "flag", "label"]]
    rows += [[None, 2010, "NA", day, True, 7], [None, 2011, 0.5, day.date(), False, "H-19"]]
    cells = sheet(workbook(rows)).cells
    assert cells.index.tolist() == [4, 5]
    assert [dtype.kind for dtype in cells.dtypes] == list("ifMbO")
    assert cells.label.tolist() == [7, "H-19"]


def test_a_stray_cell_in_the_far_corner_takes_no_memory():
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert sheet(edited(workbook(SERIES), "</sheetData>", far)).cells.shape == (3, 4)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r'<c (r="\w+") (t="\w+")', r"<c \2 \1"),
        (r' r="\w+"', ""),
        (r'="(\w+)"', r"='\1'"),
        (r"><(?=[/a-z])", ">\n  <"),
        (r"<v>(\d+)</v>", r'<v xml:space="preserve"> \1 </v>'),
        (r"<v>(\d+)</v>", r"<!-- <c> --><v><![CDATA[\1]]></v>"),
        ("<t>year</t>", "<r><rPr><b/></rPr><t>ye</t></r><r><t>ar</t></r><rPh><t>x</t></rPh>"),
        ('</row><row r="3"', '<c r="D2" s="0"/></row><row r="3"'),
    ],
)
def test_the_same_cells_in_another_spelling(pattern, replacement):
    content = workbook(SERIES)
    assert sheet(edited(content, pattern, replacement)).cells.equals(sheet(content).cells)


def test_shared_strings_as_excel_keeps_them():
    content = edited(workbook(SERIES), 'inlineStr"><is><t>cv</t></is>', 's"><v>2</v>')
    two_runs = "<r><t>c &amp;</t></r><r><t>_x000A_v</t></r>"
    strings = f"<sst><si><t/></si><si><t>a</t></si><si>{two_runs}</si></sst>"
    link = '<Relationship Id="s" Type="a/sharedStrings" Target="Words.xml"/></Relationships>'
    file = io.BytesIO(edited(content, "</Relationships>", link))
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/words.xml", strings)
    assert list(sheet(file.getvalue()).cells) == ["year", "biomass_t", "c &\nv"]


def test_dates_that_count_from_1904():
    content = workbook([["year", "cv", "day"], [2010, 1, 1.5]], C2="dd/mm/yyyy")
    from_mac = edited(content, r"<workbookPr\b", '<workbookPr date1904="1"')
    assert sheet(from_mac).cells.day[2] == datetime.datetime(1904, 1, 2, 12)


CELLS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(10**12), 10**12),
    st.floats(-1e9, 1e9),
    st.text("aé<>&\"' 漢", min_size=1).map("w{}".format),
    st.datetimes(datetime.datetime(1950, 1, 1), datetime.datetime(2100, 1, 1)).map(
        lambda time: time.replace(microsecond=0)
    ),
)


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=8))
def test_any_cells_are_as_openpyxl_reads_them(rows):
    gap = [None] * 26
    content = workbook([["year", "cv", *gap, "a", "b", "c"], *([1, 2, *gap, *row] for row in rows)])
    page = openpyxl.load_workbook(io.BytesIO(content)).active
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook_xml, "_PIECE_BYTES", 300)
        ours = sheet(content).cells[["a", "b", "c"]].astype(object)
    theirs = [list(row[-3:]) for row in page.iter_rows(min_row=2, values_only=True)]
    assert ours.where(ours.notna(), None).to_numpy().tolist() == theirs


def test_empty_worksheets_and_charts_are_no_tables():
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(SERIES))), io.BytesIO()
    book.create_sheet("Nothing", 0)
    book.create_chartsheet("Chart").add_chart(openpyxl.chart.BarChart())
    book.save(file)
    assert sheet(file.getvalue()).name == "book.xlsx"


@pytest.mark.parametrize(("pattern", "replacement"), [("</row>.*", ""), ('r="B2"', 'r="2B"')])
def test_a_damaged_workbook_is_refused(pattern, replacement):
    with pytest.raises(crabgeo.InputError, match="damaged or cut short"):
        sheet(edited(workbook(SERIES), pattern, replacement))

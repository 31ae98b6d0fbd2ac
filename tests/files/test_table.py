import re
import zipfile

import numpy as np
import openpyxl
import pytest

from willisecho.errors import InputError
from willisecho.files import cells
from willisecho.files.columns import LENGTH, TIME, VELOCITY, Column
from willisecho.files.table import read_table

COLUMNS = (
    Column("name"),
    Column("time", TIME),
    Column("velocity", VELOCITY, ("speed",)),
    Column("thickness", LENGTH, optional=True, blanks=True),
)
CLEAN = "name,time_s,velocity_cm_s\nartère,0.5,12.25\nb,1.125,-30\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, **options):
    path = tmp_path / "t.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return values(read_table(path, COLUMNS, **options))


def values(table):
    table.numbers("thickness")
    return table.texts("name"), table.numbers("time"), table.numbers("velocity")


def assert_clean(names, time, velocity):
    assert names == ["artère", "b"]
    np.testing.assert_allclose([time, velocity], [[0.5, 1.125], [0.1225, -0.3]], rtol=1e-14)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace(";", "\t"),
        CLEAN.replace(",", "   "),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,\n", ",\n")),
        CLEAN.replace(",", " , ").replace("è", "e\u0300"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("cm_s\n", "cm_s\n,s,cm/s\n"),
        b"Caf\xe9\n" + CLEAN.encode(),
        "sep=;\nVelocity over time\n\n" + GERMAN + "# the end\n",
        'name,time_s,velocity_cm_s\nartère,"0,5","12,25"\nb,"1,125",-30\n',
        'Speed [m/s],Note,"TIME\n(ms)",Name\n0.1225,"a,\nb",500,artère\n-0.3,,1125,b',
        "name;Time;Velocity\n;(µs);cm s⁻¹\nartère;500 000;12,25\nb;1.125.000;-30 cm/s\n",
        "Name,timeMs,Velocity in mm per second,time_stamp\nartère,500,122.5,x\nb,1125,-300,y\n",
    ],
)
def test_every_way_of_saving_gives_the_same_values(tmp_path, content):
    assert_clean(*read(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no header"),
        (CLEAN.partition("\n")[2], "has no header"),
        (CLEAN.partition("\n")[0], "no rows"),
        (CLEAN.replace("time_s", "Time"), "row 1, column 'Time': it has no unit"),
        (CLEAN.replace("time_s", "Time (beats)"), "its unit is not known"),
        (CLEAN.replace("time_s", f"Time ({'x' * 999})"), "its unit is not known"),
        (CLEAN.replace("time_s", "when"), "no column time_s"),
        (CLEAN.replace("name,", "name,thickness,"), "column 'thickness': it has no unit"),
        (CLEAN.replace("name,", "name,thikness_mm,"), "did you mean thickness_mm"),
        (CLEAN.replace("name,", "name,time_ms,"), "both give 'time'"),
        (CLEAN.replace("-30", "fast"), "row 3, column 'velocity_cm_s': 'fast' is not a number"),
        (CLEAN.replace("-30", "3 m/s"), "is not a number"),
        (CLEAN.replace("-30", "3_0"), "is not a number"),
        (CLEAN.replace("-30", "inf"), "is not a number"),
        (CLEAN.replace("-30", "1e999"), "is too large"),
        (CLEAN.replace("-30", "NaN"), "row 3, column 'velocity_cm_s': there is no value"),
        (CLEAN.replace(",-30", ""), "there is no value"),
        (CLEAN.replace("-30", '"1,300"'), "decimals or thousands"),
        (GERMAN.replace("-30", "1.300"), "decimals or thousands"),
        (CLEAN.replace(".", ","), "row 2: 5 cells under 3 headings"),
        (CLEAN.replace("12.25", '"12.25'), "row 2: a cell does not end"),
        (CLEAN.replace("b,", "\x1b[2J,"), "control code"),
        (CLEAN.replace("artère", "сонная").encode("cp1251"), "Save the file as UTF-8"),
        (CLEAN.replace("b,", "b\0,"), "not text"),
        (CLEAN.replace("cm_s\n", "cm_s\n,ms,cm/s\n"), "row 2"),
        (CLEAN.replace("b,", "b" * 101 + ","), "too long"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\0", "is a picture"),
        (b"\xd0\xcf\x11\xe0", "old or locked"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
    ],
)
def test_what_is_ambiguous_or_impossible_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        read(tmp_path, content)
    assert "t.csv" in str(refusal.value)
    assert str(refusal.value).isprintable()
    assert len(str(refusal.value)) < 400


def test_a_stray_decimal_comma_cannot_hide_behind_a_blank_cell(tmp_path):
    with pytest.raises(InputError, match="row 3: 5 cells under 4"):
        read(tmp_path, "name,time_s,velocity_cm_s,thickness_mm\na,1,2,\nb,1,5,2,\n")


def test_limits(tmp_path):
    with pytest.raises(InputError, match="limit of 1 rows"):
        read(tmp_path, CLEAN, max_rows=1)
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(cells.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_table(tmp_path / "big.csv", COLUMNS)


def workbook(tmp_path, *sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


SHEET = [
    ["A title"],
    [],
    [None, "Name", "Time (ms)", "Velocity (cm/s)"],
    [None, "artère", 500, 12.25],
    [None, "b", "1125", -30],
]


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(tmp_path):
    table = read_table(workbook(tmp_path, SHEET), COLUMNS)
    assert_clean(*values(table))
    assert table.row_numbers == [4, 5]


def test_doubtful_workbooks_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="both hold such a table"):
        read_table(workbook(tmp_path, SHEET, SHEET), COLUMNS)
    with pytest.raises(InputError, match="cell C6: its formula has no stored value"):
        read_table(workbook(tmp_path, [*SHEET, [None, "c", "=C5+1", 1]]), COLUMNS)
    with zipfile.ZipFile(workbook(tmp_path, SHEET), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2_000_000))
    monkeypatch.setattr(cells, "MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to over 1 MB"):
        read_table(tmp_path / "t.xlsx", COLUMNS)


def with_stored_results(path, results, calculated):
    """The workbook with these results stored for its formulas, as another program saves it."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in members.items():
            for result in results:
                xml = re.sub("</f><v ?/>|</f><v></v>", f"</f><v>{result}</v>", xml, count=1)
            archive.writestr(name, xml.replace('fullCalcOnLoad="1"', "") if calculated else xml)
    return path


def test_formulas_that_were_stored_as_0_are_not_taken_for_0(tmp_path):
    def read(results, calculated):
        path = workbook(tmp_path, [*SHEET[:3], [None, "a", 1, "=C4-1"], [None, "b", 2, "=C5+1"]])
        return read_table(with_stored_results(path, results, calculated), COLUMNS)

    for results, calculated in (((0, 0), False), ((0, 3), False), ((0, 0), True)):
        with pytest.raises(InputError, match=r"cell D4: its formula is stored as 0.*save it"):
            read(results, calculated)
    assert read((0, 3), True).numbers("velocity").tolist() == [0, 0.03]


@pytest.mark.parametrize(
    ("value", "number_format"),
    [(70, '0"%"'), (70, "0\\%"), (70, '0.0" %"'), (70, "0_%"), (0.7, "0%"), (0.7, '"x"0.0%')],
)
def test_a_percentage_is_read_as_the_sheet_shows_it(tmp_path, value, number_format):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "percent", value
    book.active["A2"].number_format = number_format
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", [Column("percent", {"%": 1.0})])
    assert table.numbers("percent").tolist() == [70]

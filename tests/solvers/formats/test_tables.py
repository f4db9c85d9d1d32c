import datetime
import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest

import solvers
from solvers import ProblemError
from solvers.formats import ReadingNote, is_table, limits, load_bytes, read_table, to_text

CLEAN = "größe,income,y\n1.5,1200.25,-3.5\n2,15400.5,4\n0.25,2100000,5.125\n-4,980,7\n"
ROWS = [[1.5, 1200.25, -3.5], [2, 15400.5, 4], [0.25, 2100000, 5.125], [-4, 980, 7]]
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, name="a.csv", **options):
    return load_bytes(content.encode() if isinstance(content, str) else content, name, **options)


def rows_of(reading):
    return np.column_stack([reading.problem.A, reading.problem.b]).tolist()


def prefixed(*firsts, separator=","):
    lines = zip(firsts, CLEAN.splitlines(), strict=True)
    return "\n".join(first + line.replace(",", separator) for first, line in lines)


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


# The content, and a word of the note that it must bring.
SAVED = {
    "clean": (CLEAN, ""),
    "byte-order mark": (CLEAN.encode("utf-8-sig"), ""),
    "UTF-16": (CLEAN.replace(",", "\t").encode("utf-16"), ""),
    "UTF-16 unmarked": (CLEAN.encode("utf-16-be"), ""),
    "code page": (CLEAN.encode("cp1252"), "Windows-1252"),
    "gzipped": (gzip.compress(CLEAN.encode()), ""),
    "CRLF": (CLEAN.replace("\n", "\r\n"), ""),
    "CR": (CLEAN.replace("\n", "\r"), ""),
    "semicolons": (CLEAN.replace(",", ";"), ""),
    "blanks": (CLEAN.replace(",", "   "), ""),
    "padded": (CLEAN.replace(",", " ,\t"), ""),
    "quoted": ('"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"', ""),
    "Markdown": (f"|{HEADER}|\n|---|---|---|\n|{BODY}".replace(",", "|").replace("\n2", "\n|2")
                 .replace("\n0", "\n|0").replace("\n-", "\n|-"), ""),
    "declared separator": ("sep=;\n" + CLEAN.replace(",", ";"), ""),
    "decimal commas": (GERMAN, "decimal mark is a comma"),
    "thousands points": (GERMAN.replace("2100000", "2.100.000"), "thousands"),
    "thousands blanks": (GERMAN.replace("15400", "15\u202f400"), "decimal mark"),
    "thousands commas": (CLEAN.replace("1200.25", '"1,200.25"'), "thousands"),
    "apostrophes": (CLEAN.replace("15400", "15'400"), ""),
    "Unicode minus": (CLEAN.replace("-", "−"), ""),
    "accounting": (CLEAN.replace("-3.5", "(3.5)"), "negative"),
    "currency": (CLEAN.replace("980", "$980"), "Currency"),
    "percent": (CLEAN.replace("\n0.25", "\n25%"), "Percent"),
    "title": ("Survey of 2024, final\n\n" + CLEAN, "row 1"),
    "export details": ("Rows,4\nRange,1,2,3\nBy,me\n" + CLEAN, "and 2 more rows"),
    "units": (f"{HEADER}\n(m),EUR,-\n{BODY}", "row 2"),
    "group names": ("Inputs,,Output\n" + CLEAN, "row 1"),
    "commented header": ("# made by savetxt\n# " + CLEAN, "row 1"),
    "blank rows": (CLEAN.replace("\n", "\n\n,,\n"), ""),
    "trailing separators": (CLEAN.replace("\n", ",,\n"), ""),
    "trailing in the data only": (f"{HEADER}\n" + BODY.replace("\n", ",\n"), ""),
    "labels": (prefixed("town,", "A,", '"B, C",', "#3,", "7,"), "names the rows"),
    "dates": (prefixed("day,", *(f"2024-01-0{k}," for k in range(1, 5))), "names the rows"),
    "pandas index": (prefixed(",", "0,", "1,", "2,", "3,"), "rows' numbers"),
    "R row names": (prefixed("", '"1" ', '"2" ', '"3" ', '"4" ', separator=" "), "rows' numbers"),
    "remarks": (CLEAN.replace("\n", ",ok\n"), "left out"),
    "totals": (prefixed("town,", "A,", "B,", "C,", "D,") + "\nTotal,,2117580.75,12.625", "totals"),
    "footnote": (CLEAN + "\nSource: the 2024 survey\n", "below the data"),
    "repeated header": (CLEAN.replace("\n-4", f"\n{HEADER}\n-4"), "repeated header"),
    "code fence": (f"```csv\n{CLEAN}```", ""),
}  # fmt: skip


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it(form):
    content, note = SAVED[form]
    reading = read(content)
    assert rows_of(reading) == ROWS
    assert (reading.problem.names, reading.problem.response) == (("größe", "income"), "y")
    assert note in " ".join(reading.notes) if note else not reading.notes


def test_without_a_header_no_row_is_lost():
    for text in (BODY, "A title\n" + BODY):
        reading = read(text)
        assert (rows_of(reading), reading.problem.names) == (ROWS, ("x1", "x2"))
        assert "no header" in reading.notes[0]
    assert rows_of(read("0,1,2\n1,1.5,3\n2,2.5,4")) == [[0, 1, 2], [1, 1.5, 3], [2, 2.5, 4]]


def test_rows_that_may_be_totals_are_kept_with_a_note():
    for text in ("n,x,y\nA,1,2\nTotal,1,2\nB,5,7\nC,3,1", "x,y\n1,2\n2,5\n4,1\n7,8"):
        reading = read(text)
        assert len(reading.problem.b) == 4 and "may hold totals" in reading.notes[0]


def test_a_title_that_could_be_a_short_header():
    text = "Survey, final\n" + BODY
    with pytest.raises(ProblemError, match="If the row above is a title"):
        read(text)
    assert rows_of(read(text, header=False)) == ROWS


def test_a_name_may_look_like_a_missing_value():
    assert read("Na,K\n1,2\n3,4").problem.names == ("Na",)


def test_a_header_of_numbers():
    years = "land,2019,2020\nA,1,2\nB,3,4"
    assert (read(years).problem.names, rows_of(read(years))) == (("2019",), [[1, 2], [3, 4]])
    assert rows_of(read(years, header=False))[0] == [2019, 2020]
    assert read("400,500,y\n1,2,3\n4,5,6", header=True).problem.names == ("400", "500")


@pytest.mark.parametrize(
    ("text", "row", "column", "cause"),
    [
        ("x,y\n1,2\n,4\n5,6", 3, 1, "empty"),
        ("x,y\n1,\n3,4\n5,6", 2, 2, "empty"),
        ("x,y\n1,2\n\n3,n/a", 4, 2, "'n/a' is not a number"),
        ("x,y\nNA,NA\n3,4", 2, 1, "'NA' is not a number"),
        ("x,y,z\n1,-,3\n4,5,6\n7,8,9", 2, 2, "'-' is not a number"),
        ("x,y,z\none,two,3\n4,5,6\n7,8,9", 2, 1, "'one' is not a number"),
        ("1,abc,3\n4,5,6\n7,8,9", 1, 2, "option header"),
        ("x,y\n1,2\n3,4\nfive,six", 4, 1, "'five' is not a number"),
        ("n,x,y\nA,1,2\nB,3,4\nC,,", 4, 2, "empty"),
        ("x,y\n1,inf\n3,4", 2, 2, "finite"),
        ("x,y\n1,1e999\n3,4", 2, 2, "too large"),
        ("x,y\n1,10²\n3,4", 2, 2, "not a number"),
        ("x,y,z\n1,2,5 kg\n3,4,6 kg", 2, 3, "'5 kg' is not a number"),
        ("x,y,z\n1,2,\n3,4,", 2, 3, "empty"),
        ("x,y\n1,2\n3,4,5\n6,7", 3, 3, "a cell too many"),
        ("x,y\n1,5,2,5\n3,5,4,5", 2, 3, "must be in quotes"),
        ("x,y,z\n1,2,3\n4,5\n6,7,8", 3, 3, "lacks a cell"),
        ("x;y\n1;2\n3;1,234", 3, 2, "ambiguous"),
        ("x;y\n1;950\n3;1.234", 3, 2, "ambiguous"),
        ("x;y\n1;2,5\n2;3,5\n3;4.5", 4, 2, "decimal comma"),
        ('n,x,y\n"a,1,2\nb,3,4\n"c",5,6', 2, None, "quoted"),
    ],
)
def test_bad_cells_are_named(text, row, column, cause):
    with pytest.raises(ProblemError, match=cause) as caught:
        read(text)
    assert (caught.value.line, caught.value.column) == (row, column)
    assert str(caught.value).startswith(f"Row {row}, column {column}" if column else f"Row {row}")


def test_options_settle_what_is_ambiguous():
    text = "x;y\n1;2\n3;1,234"
    assert rows_of(read(text, decimal=","))[1] == [3, 1.234]
    assert rows_of(read(text, decimal="."))[1] == [3, 1234]
    assert rows_of(read("x;y\n1,5;2\n3;1.234"))[1] == [3, 1234]
    assert read("рост,y\n1,2".encode("cp1251"), encoding="cp1251").problem.names == ("рост",)


def test_choosing_the_response_and_the_columns():
    text = "a,b,c,y\n1,2,?,4\n5,6,7,8"
    problem = read(text, response="A", columns=["y", 1], intercept=True, nonneg=True, p=1).problem
    assert (problem.names, problem.response) == (("intercept", "y", "b"), "a")
    assert (problem.A.tolist(), problem.b.tolist()) == ([[1, 4, 2], [1, 8, 6]], [1, 5])
    assert (problem.p, problem.nonneg) == (1, True)
    with pytest.raises(ProblemError, match=r"no column 'z'\. Its columns are 'a', 'b', 'c', 'y'"):
        read(text, response="z")
    with pytest.raises(ProblemError, match="Unknown option 'respones'"):
        read(text, respones="y")


def test_one_column_needs_an_intercept():
    assert rows_of(read("y\n1.5\n2", intercept=True)) == [[1, 1.5], [1, 2]]
    with pytest.raises(ProblemError, match="intercept"):
        read("y\n1.5\n2")


def test_read_table_offers_the_columns():
    table = read_table(b"town,x,x,y\nA,1,2,3\nB,4,5,oops", "a.csv")
    assert (table.names, table.numeric) == (("town", "x", "x (2)", "y"), ("x", "x (2)", "y"))
    assert table.numbers(["x (2)", "x"]).tolist() == [[2, 1], [5, 4]]
    assert is_table("A.CSV.gz") and is_table("a.xlsx") and not is_table("a.mps")


def test_a_txt_file_may_be_a_table():
    data = CLEAN.replace(",", "\t").encode("utf-16")
    assert is_table("a.txt", data) and not is_table("a.txt", b"x + y = 1\nx - y = 2\nx = 3")
    assert rows_of(read(data, "a.txt")) == ROWS


def test_names_survive_as_text():
    problem = read('town,weight (kg),min,"a,b"\nNew York,1,2,3\nOslo,4,0,6').problem
    again = solvers.parse(to_text(problem))
    assert (again.names, again.response) == (("weight (kg)", "min"), "a,b")
    assert again.row_names == ("New York", "Oslo")


def test_load_warns_of_its_notes(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(BODY)
    with pytest.warns(ReadingNote, match="a.csv: There is no header"):
        assert solvers.load(path).b.tolist() == [-3.5, 4, 5.125, 7]
    with pytest.raises(ProblemError, match=r"Cannot read .*b\.csv: No such file"):
        solvers.load(tmp_path / "b.csv")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")])
def test_long_tables_are_read_in_bulk(monkeypatch, separator, mark):
    monkeypatch.setattr(limits, "UNTIDY_CELLS", 5000)
    values = np.random.default_rng(0).normal(size=(3000, 3)).tolist()
    rows = [[f"r{i}", *(repr(v).replace(".", mark) for v in row)] for i, row in enumerate(values)]
    lines = [separator.join(row) for row in [["n", "a", "b", "y"], *rows]]
    lines[1000:1000] = ["", "# a comment"]
    reading = read("\n".join(lines))
    assert rows_of(reading) == values
    assert reading.problem.row_names == tuple(row[0] for row in rows)
    lines[1200] = separator.join(["r", "1", "nan", "3"])
    with pytest.raises(ProblemError, match=r"Row 1201, column 3 \(b\)"):
        read("\n".join(lines))


def test_workbooks():
    day = datetime.date(2024, 1, 1)
    rows = [["A title"], [], [None, "day", *HEADER.split(",")], *([None, day, *r] for r in ROWS)]
    rows[3][2] = "1.5"
    data = workbook(Notes=[["Version", 2]], Data=rows, Other=[["x", "y"], [1, 2]])
    reading = read(data, "a.xlsx")
    assert (rows_of(reading), reading.problem.row_names[0]) == (ROWS, "2024-01-01")
    assert "'Data' is read" in reading.notes[0]
    assert rows_of(read(data, "a.xlsx", sheet="other")) == [[1, 2]]
    assert read_table(data, "a.xlsx").sheets == ("Notes", "Data", "Other")
    with pytest.raises(ProblemError, match="no sheet 'Z'"):
        read(data, "a.xlsx", sheet="Z")


def test_a_formula_gives_its_saved_value():
    source = zipfile.ZipFile(io.BytesIO(workbook(Data=[["x", "y"], [1, 2], [3, "=A3*2"]])))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in source.namelist():
            copy.writestr(
                name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>6</v>", source.read(name))
            )
    assert rows_of(read(stream.getvalue(), "a.xlsx")) == [[1, 2], [3, 6]]


@pytest.mark.parametrize(
    ("cell", "cause"), [(None, "empty"), ("=A3*2", "no saved value"), (True, "not a number")]
)
def test_bad_cells_of_a_workbook(cell, cause):
    with pytest.raises(ProblemError, match=rf"Row 3, column 2 \(y\): .*{cause}"):
        read(workbook(Data=[["x", "y"], [1, 2], [3, cell], [5, 6]]), "a.xlsx")

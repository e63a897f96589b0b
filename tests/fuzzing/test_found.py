"""Faults that the fuzzers found, each at its smallest."""

from pathlib import Path

import pytest
from data_files import errors

from specc._railway.tables.reading import read_table

STATIONS = Path(__file__).parents[2] / "examples" / "stations"


def test_a_table_with_no_key_column_has_no_duplicate_keys(tmp_path):
    types = "R :: a : seq of char b : seq of char;"
    assert errors(tmp_path, "map nat to R", "a,b\nx,y\nx,z", types) == [
        "row 1: it is not evident which column identifies a row"
    ]


def test_a_repeated_key_whose_columns_are_all_left_out(tmp_path):
    found = errors(tmp_path, "map K to nat", "keyed\n2\n3", "K :: a : [nat] b : [nat];")
    assert found == ["row 3: duplicate key mk_K(nil, nil): it is also in row 2"]


@pytest.mark.parametrize(
    ("name", "cell", "row"),
    [
        ("junction.csv", "22aT 22bT 1RCT", 3),
        ("junction.csv", "22aT 22bT,,", 9),
        ("loop.csv", "WT 51T", 4),
    ],
)
def test_a_stray_comma_is_named_before_what_it_shifts(tmp_path, name, cell, row):
    text, file = (STATIONS / name).read_text(encoding="utf-8"), tmp_path / name
    file.write_text(text.replace(cell, cell.replace(" ", ",", 1), 1), encoding="utf-8")
    findings = read_table(file).findings
    assert next(each.rule for each in findings if each.row == row) == "too-many-cells"
    assert sum(each.rule == "too-many-cells" for each in findings) == 1


def test_a_comma_at_the_end_of_every_row_is_no_stray(tmp_path):
    header, rows = (STATIONS / "junction.csv").read_text().split("\n", 1)
    (tmp_path / "table.csv").write_text(header + "\n" + rows.replace("\n", ",\n"))
    assert read_table(tmp_path / "table.csv").findings == ()

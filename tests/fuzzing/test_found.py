"""Faults that the fuzzers found, each at its smallest."""

from data_files import errors


def test_a_table_with_no_key_column_has_no_duplicate_keys(tmp_path):
    types = "R :: a : seq of char b : seq of char;"
    assert errors(tmp_path, "map nat to R", "a,b\nx,y\nx,z", types) == [
        "row 1: it is not evident which column identifies a row"
    ]


def test_a_repeated_key_whose_columns_are_all_left_out(tmp_path):
    found = errors(tmp_path, "map K to nat", "keyed\n2\n3", "K :: a : [nat] b : [nat];")
    assert found == ["row 3: duplicate key mk_K(nil, nil): it is also in row 2"]

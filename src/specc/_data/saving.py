"""A value as the bytes of data files, which are known to read back equal."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from specc._data.files import DataFile
from specc._data.formats.books import open_book
from specc._data.loading import read_book, table_names
from specc._data.names import Members, folded
from specc._data.places import Log
from specc._data.reading import Reader
from specc._data.writing import Speller, Tabulated, Typed, tabulate
from specc._model import types as t
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
# What Excel allows.
_LONGEST_CELL, _LONGEST_SHEET_NAME, _MOST_DIGITS = 32_767, 31, 15


def data_files(
    path: Path, name: str, value: Value, type_: t.Type, members: Members
) -> dict[Path, bytes]:
    """By the suffix of `path`. One with none is a folder of related CSV files.

    `name` is for the first of the tables.
    """
    if folded(name) in table_names(type_) or len(name) > _LONGEST_SHEET_NAME:
        name = "value"
    speller, suffix = Speller(members), path.suffix.lower()
    if suffix in _DELIMITERS:
        (table,) = tabulate(value, type_, name, related=False)
        files = {path: delimited(_texts(table, speller), _DELIMITERS[suffix])}
    elif suffix == ".xlsx":
        files = {path: _workbook(tabulate(value, type_, name, related=True), speller)}
    elif suffix in (".json", ".yaml", ".yml"):
        files = {path: _document(speller.document(value, type_), as_json=suffix == ".json")}
    elif not suffix:
        tables = tabulate(value, type_, name, related=True)
        files = {path / f"{each.name}.csv": delimited(_texts(each, speller)) for each in tables}
    else:
        hint = "end the name in .csv, .tsv, .xlsx, .json or .yaml, or name a folder"
        raise InputError(Diagnostic(f"data is not written as '{suffix}'", hint=hint))
    _demand_round_trip(path, name, files, (value, type_), members)
    return files


def _demand_round_trip(
    path: Path, name: str, files: dict[Path, bytes], typed: Typed, members: Members
) -> None:
    log = Log()
    with TemporaryDirectory() as folder:
        for file, content in files.items():
            Path(folder, file.name).write_bytes(content)
        copy = DataFile(Path(folder, path.name) if path in files else Path(folder))
        try:
            book = open_book(copy.path, None, log)
            found, _ = read_book(book, copy, typed[1], name, Reader(log, members.by_own_names()))
        except InputError as error:
            log.add(*error.diagnostics)
    if log.errors or found != typed[0]:
        errors = (each.message for each in log.diagnostics if each.severity == "error")
        message = f"{path} is not written, since it would not read back as this value"
        raise InputError(Diagnostic(message, hint=next(errors, "try another format")))


def _texts(table: Tabulated, speller: Speller) -> list[list[str]]:
    rows = [table.headers]
    for row in table.rows:
        texts = [speller.cell(*each) for each in row]
        # Reading passes over a row that is empty, or that repeats the header.
        if not any(texts) or texts == table.headers:
            texts[0] = speller.notation(*row[0])
        rows.append(texts)
    return rows


def delimited(rows: Iterable[Sequence[object]], delimiter: str = ",") -> bytes:
    """UTF-8 with the byte-order mark that Excel needs to know it."""
    text = io.StringIO()
    # Quoting every cell of a single column keeps its separators from being taken for delimiters.
    alone = csv.writer(text, quoting=csv.QUOTE_ALL)
    several = csv.writer(text, delimiter=delimiter)
    for row in rows:
        (alone if len(row) == 1 else several).writerow(row)
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def _workbook(tables: list[Tabulated], speller: Speller) -> bytes:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheets = [(each, _texts(each, speller)) for each in tables]
    for table, rows in sheets:
        longest = max(len(text) for row in rows for text in row)
        if longest > _LONGEST_CELL or len(table.name) > _LONGEST_SHEET_NAME:
            message = f"a cell or the name of '{table.name}' is too long for a workbook"
            raise InputError(Diagnostic(message, hint="try another format"))
    content = io.BytesIO()
    try:
        for table, (headers, *rows) in sheets:
            sheet = book.create_sheet(table.name)
            sheet.append(headers)
            for typed, texts in zip(table.rows, rows, strict=True):
                sheet.append([_saved(value, x) for (value, _), x in zip(typed, texts, strict=True)])
        book.save(content)
    except OSError:
        # Each sheet has a temporary file open, and would print a traceback when it is collected.
        for each in book.worksheets:
            with suppress(Exception):
                each.close()
        raise
    return content.getvalue()


def _saved(value: Value, text: str) -> object:
    if isinstance(value, int | Fraction) and "/" not in text and len(text) <= _MOST_DIGITS:
        return value if isinstance(value, int) else float(value)
    return text or None


def _document(content: Any, *, as_json: bool) -> bytes:
    text = json.dumps(content, ensure_ascii=False, indent=2) + "\n" if as_json else _yaml(content)
    return text.encode("utf-8", "backslashreplace")


def _yaml(content: Any) -> str:
    import yaml

    def quote_texts(node: yaml.Node) -> None:
        # Unquoted, a text such as nil would read back as another value.
        if isinstance(node, yaml.ScalarNode):
            node.style = '"' if node.tag.endswith(":str") else None
        else:
            for part in node.value:
                quote_texts(part[1] if isinstance(node, yaml.MappingNode) else part)

    root = yaml.representer.SafeRepresenter(sort_keys=False).represent_data(content)
    quote_texts(root)
    text: str = yaml.serialize(root, allow_unicode=True)
    return text

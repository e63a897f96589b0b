"""CSV and TSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from specc._data.nodes import MAX_BYTES, MAX_NODES, Cell, Grid
from specc._data.places import Place, Sheet, refusal
from specc._source.spans import Source

# Excel obeys such a first line, and does not show it as a row.
_DECLARED = re.compile(r'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)
_NO_DELIMITER = "\x01"
_SAMPLE_ROWS, _SAMPLE_LENGTH = 200, 2**20


def read_delimited(source: Source, *, tabs: bool) -> Grid:
    csv.field_size_limit(MAX_BYTES)
    # Ctrl-Z ends a file from DOS.
    text = source.text.rstrip("\x1a")
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text, "\t" if tabs else ",")
    grid = _grid(source.path, text, delimiter)
    grid.uncut = partial(_grid, source.path, text, _NO_DELIMITER)
    return grid


def _grid(path: str, text: str, delimiter: str) -> Grid:
    sheet = Sheet(path, semicolons=delimiter == ";")
    rows: dict[int, dict[int, Cell]] = {}
    widths: dict[int, int] = {}
    number = count = 0
    try:
        if len(text) > 2 * MAX_NODES:
            # Counting them first takes a small part of the memory that keeping them does.
            for number, texts in enumerate(_records(text, delimiter), start=1):
                count += len(texts) - texts.count("")
                if count > MAX_NODES:
                    raise refusal(Place(sheet, number), f"there are more than {MAX_NODES:,} cells")
            number = 0
        for number, texts in enumerate(_records(text, delimiter), start=1):
            if cells := {
                column: Cell(each, Place(sheet, number, column))
                for column, each in enumerate(texts, start=1)
                if each.strip()
            }:
                rows[number], widths[number] = cells, len(texts)
    except csv.Error:
        hint = "a cell in quotation marks ends with one, and doubles those inside it"
        raise refusal(
            Place(sheet, number + 1), "the quotation marks do not pair up", hint
        ) from None
    return Grid(rows, Place(sheet), widths=widths)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    # Strictness finds a quotation mark that is never closed, but would refuse a space after one.
    d = re.escape(delimiter)
    cell = rf'(?:^|(?<={d})) *+("(?:[^"]|"")*+") *+(?={d}|$)'
    if '" ' in text:
        text = re.sub(cell, r"\1", text, flags=re.MULTILINE)
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)


def _delimiter(text: str, usual: str) -> str:
    """The one that cuts the most rows into the same number of cells."""

    def merit(delimiter: str) -> tuple[int, bool]:
        widths: list[int] = []
        with suppress(csv.Error):
            for row in islice(_records(text[:_SAMPLE_LENGTH], delimiter), _SAMPLE_ROWS):
                widths += [len(row)] if any(map(str.strip, row)) else []
        counts = Counter(width for width in widths if width > 1)
        # Commas are the likeliest to be within cells, so they lose a tie.
        return max(counts.values(), default=0), delimiter != ","

    merits = {each: merit(each) for each in ("\t", ";", ",", "|")}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][0] else usual

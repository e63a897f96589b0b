"""Excel workbooks."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from specc._data.nodes import MAX_NODES, Cell, Grid, Kind
from specc._data.places import Place, Sheet, refusal
from specc._source.diagnostics import InputError
from specc._source.reads import note_read

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 2**20
# With the empty ones, which a sheet has wherever it was ever formatted.
MAX_SPANNED = 50_000_000
_TOO_LARGE = f"this workbook unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB"
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^<>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NO_RESULT = "this formula has no saved result: open the workbook in a spreadsheet and save it"


def read_workbook(path: Path) -> dict[str, Grid]:
    """The sheets that are not empty, by name."""
    with _reporting(path):
        note_read(path, path.read_bytes)
        return {name: grid for name, grid in _Workbook(path).grids().items() if grid.rows}


def sheet_names(path: Path) -> list[str]:
    with _reporting(path), _Workbook(path).opened(results=True) as book:
        return list(book.sheetnames)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    whole = Place(Sheet(str(path)))
    try:
        with zipfile.ZipFile(path) as archive:
            # `zipfile` never unpacks more than an entry declares.
            unpacked = sum(each.file_size for each in archive.infolist())
            if max(unpacked, path.stat().st_size) > MAX_UNPACKED_BYTES:
                raise refusal(whole, _TOO_LARGE)
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged file can make the library raise nearly anything.
        reason = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        hint = "save it as an Excel workbook (.xlsx) with no password"
        raise refusal(whole, f"cannot read this as a workbook: {reason}", hint) from None


class _Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._cells = self._characters = self._spanned = 0

    def grids(self) -> dict[str, Grid]:
        with self.opened(results=True) as book:
            return {each.title: self._grid(each) for each in book.worksheets}

    def opened(self, *, results: bool) -> closing[Any]:
        # Streaming, since the other mode makes an object for each cell of a merged range.
        return closing(
            openpyxl.load_workbook(self._path, read_only=True, data_only=results, keep_links=False)
        )

    def _counted(self, cell: Cell, copies: int = 1) -> Cell:
        self._cells += copies
        # Any number of cells may share one saved text.
        self._characters += copies * len(cell.text)
        if self._cells > MAX_NODES:
            raise refusal(cell.place, f"there are more than {MAX_NODES:,} cells")
        if self._characters > MAX_UNPACKED_BYTES:
            raise refusal(cell.place, _TOO_LARGE)
        return cell

    def _saved_cells(self, worksheet: Any, sheet: Sheet) -> Iterator[tuple[Place, Any]]:
        # The size that a sheet declares may be wrong.
        worksheet.reset_dimensions()
        for number, row in enumerate(worksheet.iter_rows(), start=1):
            self._spanned += len(row)
            if number > MAX_ROWS or self._spanned > MAX_SPANNED:
                message = f"the sheets span more than {MAX_SPANNED:,} cells or {MAX_ROWS:,} rows"
                raise refusal(Place(sheet, number), message, "delete the unused rows and columns")
            for column, each in enumerate(row, start=1):
                if each.value is not None or each.data_type == "str":
                    yield Place(sheet, number, column), each

    def _grid(self, worksheet: Any) -> Grid:
        sheet = Sheet(str(self._path), worksheet.title)
        saved = self._saved_cells(worksheet, sheet)
        cells = {place: self._counted(_cell(place, each)) for place, each in saved}
        with worksheet._get_source() as source:
            xml = source.read()
        if _FORMULA.search(xml):
            with self.opened(results=False) as book:
                for place, each in self._saved_cells(book[worksheet.title], sheet):
                    if each.data_type == "f" and place not in cells:
                        cells[place] = Cell(_NO_RESULT, place, Kind.BROKEN)
        cells = {place: cell for place, cell in cells.items() if cell.text.strip()}
        for reference in _MERGED.findall(xml):
            self._spread(cells, sheet, reference.decode())
        rows: dict[int, dict[int, Cell]] = {}
        for place in sorted(cells, key=lambda each: each[1:]):
            rows.setdefault(place.row or 0, {})[place.column or 0] = cells[place]
        return Grid(rows, Place(sheet))

    def _spread(self, cells: dict[Place, Cell], sheet: Sheet, reference: str) -> None:
        """Gives each cell of a merged range the value that the range shows."""
        left, top, right, bottom = (each or 1 for each in range_boundaries(reference))
        if first := cells.get(Place(sheet, top, left)):
            self._counted(first, max(0, right - left + 1) * max(0, bottom - top + 1))
            for row in range(top, bottom + 1):
                for column in range(left, right + 1):
                    place = Place(sheet, row, column)
                    cells[place] = Cell(first.text, place, first.kind, first.place)


def _cell(place: Place, saved: Any) -> Cell:
    value = saved.value
    if saved.data_type == "e":
        return Cell(f"this cell holds the error {value}", place, Kind.BROKEN)
    if value is None or isinstance(value, str):
        return Cell((value or "").replace("_x000D_", ""), place)
    if isinstance(value, bool):
        return Cell(str(value).upper(), place)
    if isinstance(value, int | float):
        # A spreadsheet keeps 15 digits. Any more are the noise of binary fractions.
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        shown = saved.number_format or ""
        if text.isdigit() and not shown.strip("0"):
            text = text.zfill(len(shown))
        return Cell(text, place, Kind.SCIENTIFIC if "0E+" in shown.upper() else Kind.NUMBER)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Cell(str(value), place, Kind.DATE)

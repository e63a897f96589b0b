"""A table whose rows are read one by one, each as the arguments of a call."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from specc._checker.wording import nearest
from specc._data import shapes
from specc._data.building import Unread
from specc._data.files import DataFile
from specc._data.formats.books import Content, Part, open_book
from specc._data.headers import table_in, table_of
from specc._data.layouts import Composite, Layout, columns_of
from specc._data.loading import has_headers, key_parts, picked, which_table
from specc._data.names import Members, folded
from specc._data.nodes import Array, Cell, Grid, Kind, Node, Object, Table, has_rows, is_blank
from specc._data.origins import Datum, Origin
from specc._data.places import Log, Place, Sheet, quoted, refusal
from specc._data.planning import UNIT, Planner
from specc._data.reading import Reader, is_of
from specc._data.rows import RowReader
from specc._model import types as t
from specc._runtime.values import Value

# Reading stops here, since a column of the wrong kind is at fault in every row.
MOST_ERRORS = 10
_HEADER_ROWS = 30
_NEW = object()


def bare_header(text: str) -> str:
    """`speed` for `speed (m/s)`."""
    found = UNIT.fullmatch(text)
    return found[1] if found else text.strip()


class Series:
    """It logs what is wrong. `parameters` has a field for each argument."""

    def __init__(
        self, file: DataFile, parameters: t.Record, others: set[str], members: Members, log: Log
    ) -> None:
        """`others` are further folded headers by which the table may be known."""
        self.log = log
        self._parameters = parameters
        self._reader = Reader(log, members)
        self._known: dict[object, Value] = {}
        names = others.union(
            shapes.field_headers(parameters),
            *(shapes.field_headers(each.type) for each in parameters.fields),
        )
        self.table = _table(file, names, log)
        if not self.table.rows:
            raise refusal(self.table.place, "there are no rows beneath this header")

    def column(self, name: str) -> int | None:
        """The one with this header, but for case, spacing and a unit."""
        texts = [each.text.strip() for each in self.table.headers]
        for same in (str, folded, lambda text: folded(bare_header(text))):
            if found := [index for index, text in enumerate(texts) if same(text) == same(name)]:
                if len(found) > 1:
                    _refuse_twins(self.table, found[0], found[1], self.log)
                return found[0]
        return None

    def cells(self, column: int) -> Iterator[Node]:
        return (row.cells[column] for row in self.table.rows)

    def arguments(self) -> list[tuple[Value, ...]]:
        errors = self.log.errors
        layout = _RowPlanner(self.table, self._parameters.name, self.log, is_of).arguments(
            self._parameters
        )
        rows, found = RowReader(self._reader, self._datum), []
        for row in self.table.rows if self.log.errors == errors else ():
            found.append(tuple([rows.single(part, row)[0] for part in layout]))
            if self._has_given_up(row.place):
                break
        return found

    def values(self, column: int, choices: Sequence[t.Type]) -> tuple[t.Type, list[Value]]:
        """Numbers if it starts with one, else of the first type that fits. A blank is None."""
        filled = {_spelling(each): each for each in self.cells(column) if not is_blank(each)}
        if all(is_of(t.REAL, each) for each in list(filled.values())[:1]):
            type_: t.Type = t.REAL
        else:
            fitting = (x for x in choices if all(is_of(x, each) for each in filled.values()))
            type_ = next(fitting, t.STRING)
        found = []
        for cell in self.cells(column):
            found.append(None if is_blank(cell) else self._datum(type_, cell, "")[0])
            if self._has_given_up(cell.place):
                break
        return type_, found

    def _datum(self, type_: t.Type, node: Node, name: str) -> Datum:
        """Samples repeat a great deal, so each text of a column is read once."""
        if type(node) is not Cell:
            return self._reader.node(type_, node, name)
        key = id(type_), node.place.column, node.kind is Kind.TEXT or node.kind, node.text
        value = self._known.get(key, _NEW)
        if value is _NEW:
            value = self._reader.node(type_, node, name)[0]
            if type(value) is not Unread:
                self._known[key] = value
        return value, Origin(node.place)

    def _has_given_up(self, place: Place) -> bool:
        if self.log.errors >= MOST_ERRORS:
            self.log.note(place._replace(column=None), "there may be more faults after this")
        return self.log.errors >= MOST_ERRORS


def _spelling(node: Node) -> object:
    return node.text if isinstance(node, Cell) else id(node)


def _table(file: DataFile, names: set[str], log: Log) -> Table:
    whole = Place(Sheet(str(file.path)))
    if file.path.is_dir():
        raise refusal(whole, "this is a folder, and the rows come from one file")
    book = open_book(file.path, file.encoding, log)
    if len(book) == 1 and isinstance(root := book[0].content(), Object):
        book = [each for each in key_parts(root) if _is_table(each.content())] or book
    part = picked(book, file.sheet, whole) if file.sheet else _only(book, names, whole)
    content = part.content()
    if isinstance(content, Grid):
        with_units = {
            folded(cell.text)
            for cells in list(content.rows.values())[:_HEADER_ROWS]
            for cell in cells.values()
            if folded(bare_header(cell.text)) in names
        }
        return table_in(content, names | with_units, log)
    if not (isinstance(content, Array) and has_rows(content)):
        raise refusal(content.place, "there are no rows here", "write an array of objects")
    return table_of(content, log)


def _is_table(content: Content) -> bool:
    return isinstance(content, Grid) or has_rows(content)


def _only(book: list[Part], names: set[str], whole: Place) -> Part:
    fitting = book if len(book) == 1 else [x for x in book if has_headers(x.content(), names)]
    if len(fitting) == 1:
        return fitting[0]
    raise which_table(fitting or book, "the rows", whole)


def _refuse_twins(table: Table, first: int, second: int, log: Log) -> None:
    header = table.headers[second]
    message = f"{quoted(header.text.strip())} repeats the name in {table.headers[first].place}"
    log.error(header.place, message)


class _RowPlanner(Planner):
    """Leaves alone the columns that no parameter needs."""

    def arguments(self, parameters: t.Record) -> list[Layout]:
        records = [shapes.compound_of(each.type) for each in parameters.fields]
        inner = [field for x in records if isinstance(x, t.Record) for field in x.fields]
        self._item = replace(parameters, fields=(*parameters.fields, *inner))
        self._drop_units()
        whole = Composite(parameters, [self._parameter(x) for x in parameters.fields], False)
        taken = {folded(each.name): each.index for each in columns_of(whole)}
        for index, name in self._free.items():
            if name in taken:
                _refuse_twins(self._table, taken[name], index, self._log)
        self._pass_titles(whole)
        return whole.parts

    def _parameter(self, parameter: t.RecordField) -> Layout:
        """A record's fields may head their columns without the parameter's name."""
        record = shapes.compound_of(parameter.type)
        own = shapes.field_headers(t.Record("", (parameter,)))
        if isinstance(record, t.Record) and own.isdisjoint(self._free.values()):
            return self._composite(parameter.type, record, "")
        return self._field(parameter.type, parameter.name)

    def _lacking(self, message: str, hint: str | None = None) -> Layout:
        wanted = shapes.field_headers(self._item)
        spare = [self._header(i).text.strip() for i, x in self._free.items() if x not in wanted]
        near = nearest(self._sought[-1], spare)
        listed = ", ".join(quoted(each.text.strip()) for each in self._table.headers[:20])
        return super()._lacking(f"{message}, which {self._name} needs", near or f"it has {listed}")

"""The values of constants, from the files that are named for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from specc._checker.wording import one_of
from specc._data import shapes
from specc._data.files import DataFile
from specc._data.formats.books import Content, Part, open_book, part_names, ready_part
from specc._data.headers import header_row, matches, table_under
from specc._data.names import Members, folded, own_number, singulars, type_names
from specc._data.nodes import Array, Cell, Grid, Object, Table, has_rows, is_rows
from specc._data.origins import Datum, Origin
from specc._data.places import Log, Place, Sheet, quoted, refusal
from specc._data.planning import empty_table, expected_headers, find_table
from specc._data.reading import Reader, is_of
from specc._data.scalars import is_name
from specc._model import types as t
from specc._model.declarations import Constant
from specc._runtime.values import Value
from specc._source.collecting import not_collecting
from specc._source.diagnostics import Diagnostic, InputError


@dataclass(frozen=True)
class Dataset:
    values: dict[Constant, Value]
    origins: dict[Constant, Origin]
    # Of the given sets whose members the data names.
    sizes: dict[t.Given, int]
    members: Members
    notes: list[Diagnostic]
    # Of every file that was read.
    paths: list[str]


def constants_in(file: DataFile, constants: Sequence[Constant]) -> dict[Constant, DataFile]:
    """Those that a sheet, a file of the folder or a top-level key is named after."""
    found = {}
    for name, is_key in part_names(file.path, file.encoding):
        for constant in constants:
            is_named = folded(name) == folded(constant.bare_name)
            if is_named and folded(file.sheet or name) == folded(name):
                keyed = replace(file, sheet=name, by_key=file.sheet is None)
                found[constant] = keyed if is_key else file
    if not found and len(constants) == 1:
        return {constants[0]: file}
    if not found:
        hint = "say which it is for, as in NAME=FILE" if constants else None
        raise refusal(Place(Sheet(str(file.path))), "nothing here is named after a constant", hint)
    return found


def load_data(
    files: Mapping[Constant, DataFile],
    sizes: Mapping[t.Given, int],
    others: Sequence[Constant] = (),
) -> Dataset:
    """Raises `InputError` with every fault. `sizes` are those that the user has set.

    A table that is named for one of `others` may lie unread without a warning.
    """
    spared = {
        name
        for each in others
        if each not in files
        for name in (folded(each.bare_name), *table_names(each.type))
    }
    data, log, members, paths = _load(files, spared, Members())
    # Train2 means the second member, if all the names are like that and leave no great gap.
    numbered = []
    for given, numbers in members.numbers.items():
        own = [own_number(given, name) or 0 for name in numbers]
        most = max(len(own), sizes.get(given) or given.default_size or 0)
        if min(own) > 0 and max(own) <= most and own != list(numbers.values()):
            numbered.append(given)
    if numbered and not log.errors:
        data, log, members, paths = _load(files, spared, Members(numbered))
    found = {given: max(numbers.values()) for given, numbers in members.numbers.items()}
    for given, size in found.items():
        if size > sizes.get(given, size) and not log.errors:
            message = f"the data names {size} members of {given.name}, which is set to have fewer"
            log.add(Diagnostic(message, hint="leave its size to the data"))
    if log.errors:
        raise InputError(*log.diagnostics)
    values = {constant: value for constant, (value, _) in data.items()}
    origins = {constant: origin for constant, (_, origin) in data.items()}
    return Dataset(values, origins, found, members, log.diagnostics, paths)


def _load(
    files: Mapping[Constant, DataFile], spared: set[str], members: Members
) -> tuple[dict[Constant, Datum], Log, Members, list[str]]:
    log = Log()
    books: dict[Path, list[Part]] = {}
    keys: dict[Path, list[Part]] = {}
    unused: dict[Part, None] = {}
    used: set[Part] = set()
    data = {}
    for constant, file in files.items():
        try:
            with not_collecting():
                if file.path not in books:
                    books[file.path] = open_book(file.path, file.encoding, log)
                book, reader = books[file.path], Reader(log, members)
                read = read_book
                if file.by_key and isinstance(root := book[0].content(), Object):
                    book, read = keys.setdefault(file.path, key_parts(root)), _read_parts
                data[constant] = read(book, file, constant.type, constant.bare_name, reader)
            used.update(each for each in book if each.used)
            unused.update(dict.fromkeys(book if file.sheet is None or file.by_key else ()))
        except InputError as error:
            log.add(*error.diagnostics)
    for part in unused:
        if part not in used and folded(part.name) not in spared:
            # A line may have several keys.
            is_key = any(part in each for each in keys.values())
            which = f": {quoted(part.name)}" if is_key else ""
            log.warn(part.place, f"this is not read, since no field is named after it{which}")
    return data, log, members, [each.place.sheet.file for each in used]


def read_book(book: list[Part], file: DataFile, type_: t.Type, name: str, reader: Reader) -> Datum:
    content = book[0].content() if len(book) == 1 and file.path.is_file() else None
    if isinstance(content, Object):
        book[0].used = True
        return _read_document(content, file, type_, name, reader)
    return _read_parts(book, file, type_, name, reader)


def key_parts(root: Object) -> list[Part]:
    return [replace(ready_part(key.text, node), place=key.place) for key, node in root.pairs]


def _read_parts(
    book: list[Part], file: DataFile, type_: t.Type, name: str, reader: Reader
) -> Datum:
    for each in book:
        each.used = False
    whole = Place(Sheet(str(file.path)))
    main = picked(book, file.sheet, whole) if file.sheet else _main_part(book, type_, name, whole)
    if main is None:
        return reader.table(type_, empty_table(whole), name, book)
    main.used = True
    return _read_content(main.content(), type_, name, book, reader)


def _read_content(
    content: Content, type_: t.Type, name: str, book: list[Part], reader: Reader
) -> Datum:
    if isinstance(content, Grid):
        content = _whole_lines(content, type_)
        table = _bare_list(content, type_, name, reader)
        return reader.table(
            type_, table or find_table(content, type_, name, reader.log), name, book
        )
    is_table = has_rows(content) if shapes.collection_of(type_) else isinstance(content, Object)
    has_fields = isinstance(shapes.shape_of(shapes.levels_of(type_)[1]), t.Record)
    if is_table and has_fields and not isinstance(content, Cell) and not all(x.used for x in book):
        return reader.table(type_, find_table(content, type_, name, reader.log), name, book)
    return reader.node(type_, content, name)


def _whole_lines(grid: Grid, type_: t.Type) -> Grid:
    """One column has no delimiter, so a comma in it is a decimal mark or part of a list."""
    keys, item = shapes.levels_of(type_)
    is_one_column = not keys and shapes.shape_of(item) in t.NUMBERS
    is_one_column |= not keys and shapes.collection_of(item) is not None
    is_header_whole = len(next(iter(grid.rows.values()), ())) == 1
    # With nothing after them, the delimiters are a spreadsheet's empty columns.
    is_cut = is_header_whole and any(max(cells) > 1 for cells in grid.rows.values())
    return grid.uncut() if grid.uncut and is_one_column and is_cut else grid


def _bare_list(grid: Grid, type_: t.Type, name: str, reader: Reader) -> Table | None:
    """A table with no header, as only one of plain values can be known to be."""
    keys, item = shapes.levels_of(type_)
    names = expected_headers(type_, name)
    if shapes.field_headers(item):
        return None
    number = header_row(grid, names)
    cells = grid.rows[number]
    compound = shapes.compound_of(item)
    types = [*keys, *(t.components(compound) if compound else [item])]
    if matches(cells, names) or len(cells) != len(types):
        return None
    fits = all(map(is_of, types, cells.values()))
    if not fits and len(types) > 1:
        return None
    if not fits or all(any(map(is_name, shapes.alternatives(each))) for each in types):
        reader.log.note(Place(grid.place.sheet, number), "this row is taken as the header")
        return None
    headers = {column: Cell("", cell.place) for column, cell in cells.items()}
    return table_under(grid, 0, headers, reader.log)


def table_names(type_: t.Type) -> set[str]:
    """The folded names of the fields, at any depth, that could have a table of their own."""
    records = [each for each in t.reachable_types(type_) if isinstance(each, t.Record)]
    fields = [each for record in records for each in record.fields]
    return {
        folded(each.name)
        for each in fields
        if shapes.collection_of(each.type) or shapes.compound_of(each.type)
    }


def picked(book: list[Part], sheet: str, whole: Place) -> Part:
    found = [each for each in book if each.name == sheet]
    found = found or [each for each in book if folded(each.name) == folded(sheet)]
    if not found:
        hint = one_of(sheet, [each.name for each in book])
        raise refusal(whole, f"there is no sheet {quoted(sheet)} with data in it", hint)
    return found[0]


def _main_part(book: list[Part], type_: t.Type, name: str, whole: Place) -> Part | None:
    """The table of the constant itself. A record whose fields are all tables has none."""
    fields = table_names(type_)
    record = shapes.compound_of(type_)
    free = [each for each in book if folded(each.name.rpartition(".")[2]) not in fields]
    if len(book) == 1 and not (record and not free and _is_only_field(record, book[0])):
        return book[0]
    own = [x for x in book if folded(x.name) == folded(name)] if not record else []
    likely = singulars(name) | type_names(type_)
    for named in (own, [each for each in free if folded(each.name) in likely]):
        if len(named) == 1:
            return named[0]
    headers = expected_headers(type_, name)
    fitting = [each for each in free if has_headers(each.content(), headers)]
    if len(fitting) == 1 or (len(free) == 1 and not record):
        return (fitting or free)[0]
    if record and not fitting:
        return None
    raise which_table(fitting or book, name, whole)


def which_table(parts: Sequence[Part], wanted: str, whole: Place) -> InputError:
    choices = ", ".join(quoted(each.name) for each in parts)
    hint = f"pick one of {choices}, as in {whole.sheet.file}#{parts[0].name}"
    return refusal(whole, f"it is not evident which table holds {wanted}", hint)


def _is_only_field(record: shapes.Compound, part: Part) -> bool:
    return [folded(each.name) for each in shapes.parts_of(record)] == [folded(part.name)]


def has_headers(content: Content, names: set[str]) -> bool:
    if isinstance(content, Grid):
        return bool(content.rows) and matches(content.rows[header_row(content, names)], names) > 0
    first = content.items[0] if isinstance(content, Array) and content.items else content
    return isinstance(first, Object) and any(folded(key.text) in names for key, _ in first.pairs)


def _read_document(root: Object, file: DataFile, type_: t.Type, name: str, reader: Reader) -> Datum:
    """The keys at the top of a document may stand for the sheets of a workbook."""
    parts = key_parts(root)
    own, nested = shapes.field_headers(type_), table_names(type_)
    shape = shapes.shape_of(type_)
    if file.sheet or (shape and not isinstance(shape, shapes.Compound | t.MapOf)):
        is_wrapped = True
    elif isinstance(shape, t.MapOf):
        is_wrapped = any(
            folded(k.text) == folded(name) and not isinstance(x, Cell) for k, x in root.pairs
        )
    else:
        is_wrapped = folded(name) not in own and [folded(x.name) for x in parts] == [folded(name)]
    if is_wrapped and parts:
        whole = Place(root.place.sheet)
        main = (
            picked(parts, file.sheet, whole)
            if file.sheet
            else _main_part(parts, type_, name, whole)
        )
        assert main is not None
        main.used = True
        datum = _read_content(main.content(), type_, name, parts, reader)
    elif own and any(folded(k.text) in nested - own and is_rows(x) for k, x in root.pairs):
        is_table = [folded(key.text) in nested and is_rows(node) for key, node in root.pairs]
        parts = [part for part, moved in zip(parts, is_table, strict=True) if moved]
        pairs = [pair for pair, moved in zip(root.pairs, is_table, strict=True) if not moved]
        datum = _read_content(Object(pairs, root.place), type_, name, parts, reader)
    else:
        return reader.node(type_, root, name)
    for part in parts:
        if not (part.used or file.sheet):
            reader.log.warn(part.place, f"{quoted(part.name)} is not read as a part of {name}")
    return datum

"""Finding the table in a sheet, or in an array of objects."""

from collections.abc import Collection
from itertools import islice

from specc._data.names import folded
from specc._data.nodes import Array, Cell, Grid, Kind, Node, Object, Row, Table, Title
from specc._data.numerals import survey_decimal_marks
from specc._data.places import Log, Place, quoted, refusal

_TITLE_ROWS = 30
_MOST_COLUMNS = 1_000

Cells = dict[int, Cell]


def _distinct(cells: Cells) -> list[Cell]:
    return list({cell.merged or cell.place: cell for cell in cells.values()}.values())


def matches(cells: Cells, names: Collection[str]) -> int:
    return len({name for cell in cells.values() if (name := folded(cell.text)) in names})


def header_row(grid: Grid, names: Collection[str]) -> int:
    """The row near the top with most of the folded `names`, or else the first that is no title."""
    top = dict(islice(grid.rows.items(), _TITLE_ROWS))
    if not top:
        raise refusal(grid.place, "this table is empty", "even a table with no rows has a header")
    widths = {number: len(_distinct(cells)) for number, cells in top.items()}
    wide = [number for number in top if widths[number] > 1]
    best = max(wide or top, key=lambda number: matches(top[number], names))
    if matches(top[best], names) > 1:
        return best
    if wide:
        # A title is narrower than its table, and a date may stand beside it.
        usual = sorted(widths[number] for number in wide)[len(wide) // 2]
        full = next(number for number in wide if widths[number] >= usual)
        return min(best, full) if matches(top[best], names) else full
    # With one column a title is known by the gap beneath it, or by a header that is expected.
    first, *rest = top
    if matches(top[best], names):
        return best if best in (first, *rest[:2]) else first
    return rest[0] if len(rest) > 1 and rest[0] > first + 1 and rest[1] == rest[0] + 1 else first


def table_in(grid: Grid, names: Collection[str], log: Log) -> Table:
    """The table whose header has some of the folded `names`, with the rows above that."""
    number = header_row(grid, names)
    last, headers = _headers(grid, number, names)
    first = min(cell.place.row or number for cell in headers.values())
    table, top = table_under(grid, last, headers, log), min(first, number)
    columns = [column for column, cell in headers.items() if cell in table.headers]
    above = [each for each in grid.rows if each < top]
    for index, row in enumerate(above):
        cells, place = grid.rows[row], Place(grid.place.sheet, row)
        lone, *others = _distinct(cells)
        is_phrase = not others and any(map(str.isalpha, lone.text))
        is_set_apart = len(cells) > 1 or top - row > len(above) - index
        evident = (is_phrase and is_set_apart) or cells.keys().isdisjoint(columns)
        filled: list[Node] = [cells.get(c) or Cell("", place._replace(column=c)) for c in columns]
        table.titles.append(Title(Row(filled, place), evident))
    return table


def _headers(grid: Grid, number: int, names: Collection[str]) -> tuple[int, Cells]:
    """The last row of the header, which may be two rows high, and the header of each column."""
    for upper in (number, number - 1):
        above, below = grid.rows.get(upper, {}), grid.rows.get(upper + 1, {})
        joined, group, dotted = {}, None, False
        for column in sorted({*above, *below}):
            cell, group = below.get(column), above.get(column, group)
            if cell and group and folded(group.text + cell.text) in names:
                text, dotted = f"{group.text.strip()}.{cell.text.strip()}", True
                cell = Cell(text, group.place._replace(column=column))
            joined[column] = cell or above[column]
        tall = any(cell.merged and cell.merged.row == upper for cell in below.values())
        if (dotted or tall) and matches(joined, names) >= matches(grid.rows[number], names):
            return upper + 1, joined
    return number, grid.rows[number]


def table_under(grid: Grid, number: int, headers: Cells, log: Log) -> Table:
    sheet = grid.place.sheet
    # A header that is merged across columns heads one, unless the cells beneath it differ.
    twins = {c: h.merged.column for c, h in headers.items() if h.merged and h.merged.column != c}
    twins = {
        c: first for c, first in twins.items() if first and headers[first].text == headers[c].text
    }
    headers = {column: cell for column, cell in headers.items() if column not in twins}
    if len(headers) > _MOST_COLUMNS:
        raise refusal(Place(sheet, number), f"there are more than {_MOST_COLUMNS:,} columns")
    sheet.headers.update((column, " ".join(cell.text.split())) for column, cell in headers.items())
    survey_decimal_marks(grid)
    texts = [cell.text for cell in headers.values()]
    rows, strays = [], set[int]()
    for row, cells in grid.rows.items():
        if row <= number:
            continue
        place = Place(sheet, row)
        if len(texts) > 1 and [cell.text for cell in cells.values()] == texts:
            log.note(place, "this row repeats the header, and is passed over")
            continue
        for column in cells.keys() - headers.keys() - strays:
            cell = cells[column]
            if not (cell.merged and cell.merged.column in headers):
                strays.add(column)
                hint = "give it one; if the cell before this has a comma, put that in double quotes"
                log.error(cell.place, f"{quoted(cell.text)} is in a column with no header", hint)
        if not cells.keys().isdisjoint(headers):
            filled: list[Node] = [cells.get(c) or Cell("", Place(sheet, row, c)) for c in headers]
            rows.append(Row(filled, place))
    return Table(list(headers.values()), rows, Place(sheet, number or None))


def as_names_and_values(grid: Grid, names: Collection[str], log: Log) -> Object | None:
    """A record that is written down a sheet, with a field in each row."""
    columns = sorted({column for cells in grid.rows.values() for column in cells})
    if len(columns) != 2:
        return None
    left, right = columns
    named = [n for n, row in grid.rows.items() if left in row and folded(row[left].text) in names]
    if not named or any(matches(row, names) > 1 for row in grid.rows.values()):
        return None
    survey_decimal_marks(grid)
    sheet = grid.place.sheet
    above = [number for number in grid.rows if number < named[0]]
    if above:
        log.note(Place(sheet, above[-1]), "this row is taken as the header")

    def cell(row: int, column: int) -> Cell:
        return grid.rows[row].get(column) or Cell("", Place(sheet, row, column))

    rows = [number for number in grid.rows if number >= named[0]]
    return Object([(cell(row, left), cell(row, right)) for row in rows], grid.place)


def table_of(objects: Array | Object, log: Log) -> Table:
    """Objects as rows, with a column for every key that any of them has."""
    items = objects.items if isinstance(objects, Array) else [objects]
    headers: dict[str, Cell] = {}
    found = []
    for item in items:
        assert isinstance(item, Object)
        cells: dict[str, Node] = {}
        keys: dict[str, str] = {}
        for key, node in item.pairs:
            name = folded(key.text)
            if keys.setdefault(name, key.text) != key.text:
                name = " " + key.text
            if name in cells:
                log.error(key.place, f"the key {quoted(key.text)} is given twice")
            headers.setdefault(name, key)
            cells[name] = node
        if len(headers) > _MOST_COLUMNS:
            raise refusal(item.place, f"these rows have more than {_MOST_COLUMNS:,} different keys")
        found.append((cells, item.place))
    rows = [
        Row([cells.get(name) or Cell("", place, Kind.ABSENT) for name in headers], place)
        for cells, place in found
    ]
    return Table(list(headers.values()), rows, objects.place)

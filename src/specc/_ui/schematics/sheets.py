"""Circuits between their supply rails, on sheets with a title and a legend."""

from collections.abc import Iterator, Sequence

from specc._railway.relays.altering.combined import Fate
from specc._ui.schematics.layout import LINE, TEXT_SIZE, Box, Draughtsman, Label, Symbol

# A4, on its side.
_PAGE_WIDTH, _PAGE_HEIGHT = 842.0, 595.0
_MARGIN = 30.0
_HEAD, _FOOT = 62.0, 72.0
_STUB = 10.0
_BETWEEN = 12.0
_TITLE_SIZE = 11.0
_SYMBOLS: dict[Symbol, str] = {
    "front": "front: made when up",
    "back": "back: made when down",
    "coil": "relay coil",
    "timer": "slow to pick up",
}
_FATES = {Fate.KEPT: "kept", Fate.NEW: "+ new", Fate.REMOVED: "− removed"}


def sheets(draughtsman: Draughtsman, title: str, *, staged: bool, paged: bool) -> list[Box]:
    """A circuit is never split: a page grows to hold one that is too large for it."""
    changes = draughtsman.alteration.changes
    coils = [draughtsman.coil(each) for each in changes]
    coil_width = max((each.width for each in coils), default=0)
    around = 2 * (_MARGIN + _STUB) + coil_width
    networks = [draughtsman.network(each.wired, _PAGE_WIDTH - around) for each in changes]
    legend = _legend(draughtsman, staged)
    heading = draughtsman.measure(title) * _TITLE_SIZE / TEXT_SIZE
    width = max(
        _PAGE_WIDTH * paged,
        max(legend.width, heading + 80) + 2 * _MARGIN,
        *(each.width + around for each in networks),
    )
    rungs = [
        _rung(network, coil, change.coil, width - 2 * _MARGIN, coil_width)
        for network, coil, change in zip(networks, coils, changes, strict=True)
    ]
    pages = list(_pages(rungs)) if paged else [rungs]
    found = [_sheet(page, legend, width, _PAGE_HEIGHT * paged) for page in pages]
    for n, sheet in enumerate(found, 1):
        sheet.labels.append(Label((_MARGIN, _MARGIN), title, align="left", size=_TITLE_SIZE))
        if paged:
            place = width - _MARGIN, _MARGIN
            sheet.labels.append(Label(place, f"Sheet {n} of {len(found)}", align="right"))
    return found


def _rung(network: Box, coil: Box, fate: Fate, width: float, coil_width: float) -> Box:
    box, y = Box(), network.exit
    x = width - _STUB - (coil_width + coil.width) / 2
    box.put(network, _STUB, 0)
    box.put(coil, x, y)
    box.wire(fate, (0, 0), (_STUB, 0))
    box.wire(fate, (_STUB + network.width, y), (x, y))
    box.wire(fate, (x + coil.width, y), (width, y))
    box.symbols += [((0, 0), "dot", fate), ((width, y), "dot", fate)]
    return box


def _pages(rungs: Sequence[Box]) -> Iterator[list[Box]]:
    page: list[Box] = []
    used = 0.0
    for rung in rungs:
        height = rung.above + rung.below + _BETWEEN
        if page and used + height > _PAGE_HEIGHT - _HEAD - _FOOT:
            yield page
            page, used = [], 0
        page.append(rung)
        used += height
    yield page


def _sheet(rungs: Sequence[Box], legend: Box, width: float, least_height: float) -> Box:
    sheet, y = Box(width), _HEAD
    for rung in rungs:
        sheet.put(rung, _MARGIN, y + rung.above)
        y += rung.above + rung.below + _BETWEEN
    for x, pole in ((_MARGIN, "B (+)"), (width - _MARGIN, "C (−)")):
        sheet.wire(Fate.KEPT, (x, _HEAD - LINE / 2), (x, y))
        sheet.labels.append(Label((x, _HEAD - LINE), pole))
    height = max(least_height, y + _FOOT)
    sheet.put(legend, _MARGIN, height - _MARGIN)
    sheet.below = height
    return sheet


def _legend(draughtsman: Draughtsman, staged: bool) -> Box:
    keys = [draughtsman.symbol(x, Fate.KEPT, [(text, Fate.KEPT)]) for x, text in _SYMBOLS.items()]
    if staged:
        keys += (draughtsman.symbol("front", x, [(text, x)]) for x, text in _FATES.items())
    box = Box()
    for key in keys:
        box.put(key, box.width and box.width + 12, 0)
    return box

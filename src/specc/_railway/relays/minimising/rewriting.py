"""The user's own file, with only the circuits that shrank written anew."""

import re
from collections.abc import Sequence

from specc._railway.relays.minimising.results import Minimised
from specc._railway.relays.syntax import Definition, statements
from specc._railway.relays.writing import show_network
from specc._source.spans import Source

_COMMENT = re.compile(r"(?:--|[#＃]).*")


def rewritten(source: Source, results: Sequence[Minimised]) -> str:
    """Comments from inside a circuit that shrank go above it."""
    changed = {each.circuit.relay: each.network for each in results if each.after < each.before}
    text, pieces, done = source.text, list[str](), 0
    for each in statements(source):
        if isinstance(each, Definition) and each.circuit.relay in changed:
            line = text.rfind("\n", 0, each.circuit.span.start) + 1
            pieces.append(text[done:line])
            pieces += (f"{comment}\n" for comment in _COMMENT.findall(each.body.text))
            pieces += (text[line : each.body.start], show_network(changed[each.circuit.relay]))
            done = each.body.end
    return "".join([*pieces, text[done:]])

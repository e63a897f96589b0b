"""Circuits as text."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

from specc._railway.relays.circuits import Contact, Network, Series, Wiring

FORMAT = 1
_WIDTH = 100


def show_network(network: Network) -> str:
    if isinstance(network, Contact):
        return f"not {network.relay}" if network.back else network.relay
    if not network.parts:
        return "true" if isinstance(network, Series) else "false"
    return (" and " if isinstance(network, Series) else " or ").join(map(_part, network.parts))


def _part(network: Network) -> str:
    text = show_network(network)
    return text if isinstance(network, Contact) or not network.parts else f"({text})"


def wiring_text(wiring: Wiring, comments: Mapping[str, str] = MappingProxyType({})) -> str:
    """A relay's comment goes above its circuit."""
    lines = [f"-- specc circuits, format {FORMAT}", *_input_lines(wiring.inputs)]
    lines += (f"exclusive {' '.join(group)}" for group in wiring.exclusive)
    lines += (f"timer {relay} {seconds}s" for relay, seconds in wiring.timers.items())
    for index, (relay, circuit) in enumerate(wiring.circuits.items()):
        if relay in comments or not index:
            lines.append("")
        lines += (f"-- {_visible(line)}".rstrip() for line in comments.get(relay, "").splitlines())
        lines.append(f"{relay} = {show_network(circuit.network)}")
    return "\n".join([*lines, ""])


def _visible(line: str) -> str:
    return "".join(char if char.isprintable() else " " for char in line)


def _input_lines(inputs: Sequence[str]) -> Iterator[str]:
    line = ""
    for relay in inputs:
        if line and len(line) + len(relay) >= _WIDTH:
            yield line
            line = ""
        line = f"{line or 'input'} {relay}"
    if line:
        yield line

"""Messages about the user's input, as values."""

from dataclasses import dataclass
from typing import Literal

from specc._source.spans import NOWHERE, Span


@dataclass(frozen=True, slots=True)
class Diagnostic:
    message: str
    span: Span = NOWHERE
    hint: str | None = None
    severity: Literal["error", "warning", "note"] = "error"

    def __str__(self) -> str:
        place = "" if self.span == NOWHERE else f"{self.span}: "
        return f"{place}{self.severity}: {self.message}"


class InputError(Exception):
    """The input is at fault, not specc."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))

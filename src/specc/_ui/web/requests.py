"""What the page asks for."""

import json
from typing import TypeVar

_T = TypeVar("_T", str, int, bool)

Json = dict[str, object]


class BadRequest(Exception):
    """No page of ours would send this."""


class Request:
    def __init__(self, body: bytes) -> None:
        try:
            fields = json.loads(body)
        except (ValueError, RecursionError):
            fields = None
        if not isinstance(fields, dict):
            raise BadRequest("expected a JSON object")
        self._fields = fields

    def get(self, name: str, kind: type[_T], default: _T | None = None) -> _T:
        value = self._fields.get(name, default)
        if not isinstance(value, kind):
            raise BadRequest(f"expected '{name}', of type {kind.__name__}")
        return value

"""Write, prove and animate railway signalling models.

Start with `load` or `parse`. Names that start with an underscore are private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from specc._api import (
        Error,
        Exploration,
        Model,
        Obligation,
        Proof,
        Property,
        Refused,
        State,
        Violation,
        load,
        parse,
    )

__version__ = "0.1.0"
__all__ = [
    "Error",
    "Exploration",
    "Model",
    "Obligation",
    "Proof",
    "Property",
    "Refused",
    "State",
    "Violation",
    "__version__",
    "load",
    "parse",
]


def __getattr__(name: str) -> object:
    """Imports on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'specc' has no attribute {name!r}")
    from specc import _api

    return getattr(_api, name)


def __dir__() -> list[str]:
    return __all__

"""The public Python interface, which `specc` itself exports."""

from specc._api.errors import Error, Refused
from specc._api.model import Model, load, parse
from specc._api.results import Exploration, Obligation, Proof, Property, Violation
from specc._api.state import State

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
    "load",
    "parse",
]

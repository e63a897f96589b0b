"""Users' text in the cells of a report that a spreadsheet will open."""

import re
import unicodedata

from specc._ui.console import printable


def inert_cell(text: str) -> str:
    """Text that no spreadsheet runs as a formula, even one that cuts cells at semicolons."""
    text = re.sub(r"(?<=;)(?=[\s\"]*[-=+@])", "'", printable(text))
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula else text

"""Running the textX grammars."""

import gc
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from textx import TextXSyntaxError, metamodel_from_file

from specc._syntax.outline import Outline, Parsed
from specc._syntax.words import Dialect


@dataclass
class Mismatch(Exception):
    """The grammar could get no further than the token at `index`."""

    index: int
    # The texts of the words and symbols that would have fitted, and the names of the match rules.
    expected: list[str]


@cache
def _metamodel(dialect: Dialect) -> Any:
    package = Path(__file__).parents[1]
    folder = package / "_dsl" if (package / "_dsl").is_dir() else package.parents[1] / "dsl"
    grammar = str(folder / f"{dialect.value}.tx")
    return metamodel_from_file(grammar, autokwd=True, auto_init_attributes=False)


def run_grammar(outline: Outline, dialect: Dialect) -> Parsed:
    # Parsing makes a great many objects and frees few, so collecting meanwhile only wastes time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _metamodel(dialect).model_from_str(outline.text)
    except TextXSyntaxError as error:
        expected = [_label(rule) for rule in error.expected_rules]
        # An outline is a single line.
        raise Mismatch(outline.index_at(error.col - 1), list(dict.fromkeys(expected))) from None
    finally:
        if collecting:
            gc.enable()


def _label(rule: Any) -> str:
    if rule.rule_name not in ("", "sep"):
        return str(rule.rule_name)
    return str(getattr(rule, "to_match", "")).removeprefix("\\$").removesuffix("\\b")

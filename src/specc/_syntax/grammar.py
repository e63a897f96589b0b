"""Running the textX grammars."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from textx import TextXSyntaxError, metamodel_from_file

from specc._source.shipped import shipped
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
    grammar = str(shipped(f"dsl/{dialect.value}.tx"))
    return metamodel_from_file(grammar, autokwd=True, auto_init_attributes=False)


def run_grammar(outline: Outline, dialect: Dialect) -> Parsed:
    try:
        return _metamodel(dialect).model_from_str(outline.text)
    except TextXSyntaxError as error:
        expected = [_label(rule) for rule in error.expected_rules]
        position = error.col - 1 if error.line == 1 else len(outline.text)
        raise Mismatch(outline.index_at(position), list(dict.fromkeys(expected))) from None


def _label(rule: Any) -> str:
    if rule.rule_name not in ("", "sep"):
        return str(rule.rule_name)
    return str(getattr(rule, "to_match", "")).removeprefix("\\$").removesuffix("\\b")

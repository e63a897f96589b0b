import json
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import pytest
from pygments.token import Comment, Keyword, Name, Number, Operator, String

from editors import textmate
from specc._syntax.words import Dialect
from specc._ui.lexers import SpeccLexer

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("dialect", Dialect)
def test_the_textmate_grammar_is_in_step(dialect):
    shipped = json.loads(textmate.path_of(dialect).read_text("utf-8"))
    assert shipped == textmate.grammar(dialect), "run editors/textmate.py"


@pytest.mark.parametrize("dialect", Dialect)
def test_the_registered_lexer_knows_every_reserved_word(dialect):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lexer = resolve_name(project["entry-points"]["pygments.lexers"][dialect.value])()
    assert lexer.filenames == [f"*.{dialect.value}"]
    for word in dialect.reserved:
        (kind, _), _ = lexer.get_tokens(word)
        assert kind in Keyword or kind is Operator.Word
        assert next(lexer.get_tokens(f"{word}'駅")) == (Name, f"{word}'駅")


def test_literals_and_comments():
    text = 'x1\' <1RT> "a -- \\"b" \'"\' 1.5e3 /* if\n */ a<b -- end'
    assert [each for each in SpeccLexer().get_tokens(text) if each[1].strip()] == [
        (Name, "x1'"),
        (String.Symbol, "<1RT>"),
        (String.Double, '"a -- \\"b"'),
        (String.Char, "'\"'"),
        (Number, "1.5e3"),
        (Comment.Multiline, "/* if\n */"),
        (Name, "a"),
        (Operator, "<"),
        (Name, "b"),
        (Comment.Single, "-- end"),
    ]

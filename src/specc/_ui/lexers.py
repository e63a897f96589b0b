"""Pygments lexers. The TextMate grammars in editors/ are made from the same rules."""

from typing import NamedTuple

from pygments.lexer import RegexLexer
from pygments.token import (
    Comment,
    Keyword,
    Name,
    Number,
    Operator,
    Punctuation,
    String,
    Text,
    _TokenType,
)

from specc._syntax.words import EXPRESSION_WORDS, LITERAL_WORDS, TEMPORAL_WORDS, TYPE_WORDS, Dialect

_LETTER = r"[\w'$・]"
_HEADINGS = frozenset(("machine", "refinement", "implementation", "module", "definitions"))


class Rule(NamedTuple):
    """`pattern` must mean the same to Python and to Oniguruma, and stay within one line."""

    pattern: str
    token: _TokenType
    scope: str


def _any_of(words: frozenset[str]) -> str:
    return rf"(?:{'|'.join(sorted(words))})(?!{_LETTER})"


def rules(dialect: Dialect) -> list[Rule]:
    """All but block comments and strings, which may span lines. The first that matches wins."""
    headings = dialect.sections | (_HEADINGS & dialect.reserved)
    others = dialect.reserved - headings - TYPE_WORDS - EXPRESSION_WORDS
    operators = EXPRESSION_WORDS - LITERAL_WORDS
    if dialect is Dialect.SPECC:
        operators |= TEMPORAL_WORDS
    return [
        Rule(r"--.*", Comment.Single, "comment.line.double-dash"),
        Rule(r"'(?:[^\\\n]|\\[^\n][0-9a-zA-Z]*)'", String.Char, "string.quoted.single"),
        Rule(r"<\w[\w'・]*>", String.Symbol, "constant.other.symbol"),
        Rule(
            r"0[xX][0-9a-fA-F]+|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?", Number, "constant.numeric"
        ),
        Rule(_any_of(headings), Keyword.Namespace, "keyword.control.section"),
        Rule(_any_of(TYPE_WORDS), Keyword.Type, "storage.type"),
        Rule(_any_of(LITERAL_WORDS), Keyword.Constant, "constant.language"),
        Rule(_any_of(operators), Operator.Word, "keyword.other"),
        Rule(_any_of(others), Keyword, "keyword.control"),
        Rule(rf"[\w$]{_LETTER}*(?=\()", Name.Function, "entity.name.function"),
        Rule(rf"[\w$]{_LETTER}*", Name, "variable.other"),
        Rule(r"[-+*/\\^=<>|&~:@#]", Operator, "keyword.operator"),
        Rule(r"[()\[\]{},;.`]", Punctuation, "punctuation"),
    ]


def _tokens(dialect: Dialect) -> dict[str, list[tuple[str, _TokenType]]]:
    ending = "" if dialect is Dialect.VDM else r"\n"
    return {
        "root": [
            (r"\s+", Text.Whitespace),
            (r"/\*[\s\S]*?(?:\*/|\Z)", Comment.Multiline),
            (rf'"(?:[^"\\{ending}]|\\.)*"?', String.Double),
            *((each.pattern, each.token) for each in rules(dialect)),
            (r".", Text),
        ]
    }


class SpeccLexer(RegexLexer):
    name = "specc"
    aliases = ["specc"]  # noqa: RUF012
    filenames = ["*.specc"]  # noqa: RUF012
    tokens = _tokens(Dialect.SPECC)


class VdmSlLexer(RegexLexer):
    name = "VDM-SL"
    aliases = ["vdmsl", "vdm-sl"]  # noqa: RUF012
    filenames = ["*.vdmsl"]  # noqa: RUF012
    tokens = _tokens(Dialect.VDM)

from pathlib import Path

import pytest

from specc._source.diagnostics import InputError
from specc._source.spans import Source, Span
from specc._syntax import tree
from specc._syntax.parser import parse_expression, parse_machine, parse_modules
from specc._syntax.words import Dialect


def expression(text, dialect=Dialect.SPECC):
    return parse_expression(Span(Source("typed", text), 0, len(text)), dialect)


def machine(text):
    return parse_machine(Source("model.specc", text))


def modules(text):
    return parse_modules(Source("model.vdmsl", text))


def grouped(node):
    if not isinstance(node, tree.Operator):
        return node.span.text
    parts = [grouped(each) for each in node.operands]
    return (
        f"({node.symbol} {parts[0]})" if len(parts) == 1 else f"({f' {node.symbol} '.join(parts)})"
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b * c - d", "((a + (b * c)) - d)"),
        ("a => b => c <=> d", "((a => (b => c)) <=> d)"),
        ("a and b and c or not d = e", "((a and b and c) or (not (d = e)))"),
        ("-a ** b ** c", "(- (a ** (b ** c)))"),
        ("x not in set a \\ b inter c", "(x not in set (a \\ (b inter c)))"),
        ("dom m inter s <: n :> t", "((dom m) inter (s <: (n :> t)))"),
        ("inverse s <-: m ++ n", "((inverse (s <-: m)) ++ n)"),
        ("hd f(x).y ^ t", "((hd f(x).y) ^ t)"),
        ("a and forall x in set s & p or q", "(a and forall x in set s & p or q)"),
        ("a<b", "(a < b)"),
        ("x<>-1", "(x <> (- 1))"),
        ("x=<a>=>y", "((x = <a>) => y)"),
        ("a /* b */ + -- c\n d", "(a + d)"),
        ("a\u3000+\u00a0b", "(a + b)"),
    ],
)
def test_precedence(text, expected):
    assert grouped(expression(text)) == expected


def test_a_span_takes_in_the_brackets_of_its_operands():
    assert expression("(a + b) * (c)").span.text == "(a + b) * (c)"


@pytest.mark.parametrize(
    "name", ["信号機１", "संकेत", "größe", "x'", "in'", "endless", "AG", "node", "from"]
)
def test_names(name):
    assert expression(name).text == name


def test_names_and_quotes_are_normalised():
    assert expression("か\u3099").text == "が"
    assert expression("<22イT>").value == "22イT"


def test_part_of_a_source_keeps_its_place():
    source = Source("run.trace", "go()\n:expect a + \n")
    with pytest.raises(InputError, match=r"run\.trace:2:12: error: expected an expression"):
        parse_expression(Span(source, 13, 17), Dialect.SPECC)


def test_sections_repeat_and_come_in_any_order():
    node = machine("machine M state a, b : nat types T = nat; state c : T; init skip;")
    assert [each.name.text for each in node.state] == ["a", "b", "c"]


def test_composition_is_parsed():
    node = machine(
        """import "lever.specc";
        implementation Fast refines Slow
        includes up : Lever(length = 3, top = n); down : Lever
        transitions t: up.position~ = up.position"""
    )
    assert (node.kind, node.refines.text, node.imports[0].path) == (
        "implementation",
        "Slow",
        "lever.specc",
    )
    assert [each.name.text for each in node.includes[0].constants] == ["length", "top"]
    assert node.transitions[0].body.operands[0].field.text == "position~"


def test_temporal_words_are_reserved_in_properties_only():
    node = machine("machine M properties p: AG not a => E[b U A[c U U]]; lemmas q: AG = A[nat](U)")
    assert grouped(node.properties[0].body) == "((AG (not a)) => (b E[p U q] (c A[p U q] U)))"
    assert grouped(node.lemmas[0].body) == "(AG = A[nat](U))"


def test_parallel_binds_tighter_than_sequence():
    body = machine("machine M init a := 1 || b := 2; c := 3").init[0].body
    assert [each.span.text for each in body.items] == ["a := 1 || b := 2", "c := 3"]


def test_only_the_listings_of_a_literate_file_are_read():
    found, _ = modules(
        "\\section{It's \"prose}\ntypes of thing\n\\begin{vdm_al}\nvalues\n% remark\n a = 1;\n"
        "\\end{vdm_al}\nmore -- prose\n  \\begin{vdm_al}\n b = 2\n\\end{vdm_al}\n"
    )
    assert [each.pattern.span.line for each in found[0].values] == [6, 10]


def test_traces_are_skipped_with_a_note():
    found, notes = modules(
        "module A exports all definitions traces T1: let x in set {1} in (op(x) | op(2)){1,3}"
        " values a = 1 traces T/2: op(cases 1: - -> 1 end) end A"
    )
    assert len(found[0].values) == 1
    assert [(note.span.text, note.severity) for note in notes] == [("traces", "note")] * 2


def test_classic_files_may_use_later_words_as_names():
    (module,), notes = modules(
        """types R :: eq : nat  ord : nat  traces : set of nat;
        values pure = 1; set1 = 2; traces = 3; machine = 4; when = 5
        operations pure : () ==> nat  pure() == return set1"""
    )
    assert (len(module.values), module.operations[0].pure, notes) == (5, False, [])


def test_the_reference_lists_the_reserved_words():
    reference = (Path(__file__).parents[2] / "docs" / "language.md").read_text(encoding="utf-8")
    listed = next(block for block in reference.split("\n\n") if block.startswith("    abs "))
    assert listed.split() == sorted(Dialect.SPECC.reserved)

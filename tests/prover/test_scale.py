"""Large machines give small queries, and cutting them down proves nothing false."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from commandline import specc, written
from proving import failures_in

from bench.generated_machines import branches, chain, sections
from specc._checker.loader import load_text
from specc._obligations.generate import generate
from specc._smt import arithmetic, conservation, slicing, terms


def largest_part(text):
    found = generate(load_text(text).machine).required
    return max(len(slicing.near_goal(x, 1).steps) for x in found if x.owner != "init")


@pytest.mark.parametrize("machine", [chain, sections])
def test_a_query_does_not_grow_with_the_machine(machine):
    assert largest_part(machine(160)) == largest_part(machine(40)) < 20


def test_a_variable_that_every_invariant_reads_does_not_bring_them_all_in():
    text = (
        chain(80)
        .replace("state\n", "state\n  on : bool;\n")
        .replace("init\n", "init on := true ||")
    )
    assert largest_part(text.replace(": passed", ": on => passed")) < 20


def test_many_invariants_of_one_variable_do_not_bring_each_other_in():
    clauses = "".join(f"not{n}: x <> -{n};" for n in range(1, 100))
    text = f"machine M state x : int; invariants {clauses} init x := 0 operations "
    text += "double() do x := if x < 0 then x else 2 * x end"
    assert largest_part(text) < 20
    assert failures_in(text.replace("then x", "then x - 1"), only=("*/not1", "*/not2")) == {}


def test_a_large_machine_is_proved_but_for_its_fault(tmp_path):
    ran = specc("prove", written(tmp_path, chain(50, fault=20)), "--no-reach")
    assert "148 proved, 1 refuted" in ran.out
    assert (ran.out.partition("before")[2].partition(", which")[0].split()) == [
        "passed19",
        "=",
        "0",
        "passed20",
        "=",
        "0",
        "and",
        "48",
        "more",
    ]


def test_a_proof_that_needs_every_hypothesis_is_still_found():
    text = chain(40) + "lemmas far: passed39 <= passed0; wrong: passed0 <= passed39;"
    assert failures_in(text, only=("*/lemma",)) == {"wrong/lemma": "refuted"}


def test_a_part_rests_on_no_lemma_that_is_false():
    text = chain(40, fault=20) + "lemmas wish: passed20 < passed19;"
    assert failures_in(text, only=("*/pass20/*",))["pass20/invariant/order20"] == "refuted"


def test_the_index_gives_the_same_part_whatever_it_was_asked_before():
    found = generate(load_text(sections(40)).machine).required
    parts = {x: getattr(slicing.near_goal(x, 1), "steps", None) for x in found}
    for each in Random(1).sample(found, len(found)):
        assert getattr(slicing.near_goal(each, 1), "steps", None) == parts[each]


def test_forty_branches_in_a_row():
    assert failures_in(branches(40)) == {}
    one_lost = branches(40).replace("busy := busy + 1 || held := held union {17}", "skip")
    assert failures_in(one_lost) == {"scan/invariant/counted": "refuted"}


@pytest.mark.parametrize(("step", "found"), [(4, {}), (3, {"go/invariant/even": "refuted"})])
def test_a_remainder_is_followed_across_branches(step, found):
    body = ";".join(f"if {i} in set s then x := x + 2 else x := x + {step} end" for i in range(40))
    text = f"""machine M state x : nat; invariants even: x mod 2 = 0; init x := 0
    operations go(s : set of nat) do {body} end"""
    assert failures_in(text) == found


def value(term, given, known):
    if term.is_value:
        return term is terms.TRUE if term.number is None else term.number
    if term not in known:
        parts = [value(each, given, known) for each in term.arguments]
        known[term] = given[term] if term in given else MEANINGS[term.op](*parts)
    return known[term]


MEANINGS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": lambda a, b: a * b,
    "mod": lambda a, b: a % b,
    "to_real": Fraction,
    "ite": lambda test, a, b: a if test else b,
    "not": lambda a: not a,
    "and": lambda *parts: all(parts),
    "or": lambda *parts: any(parts),
    "=": lambda a, b: a == b,
    "<=": lambda a, b: a <= b,
}


def test_following_sums_keeps_a_formula_s_meaning():
    flags = [terms.Symbol(f"c{i}", (), terms.BOOL)() for i in range(4)]
    starts = [terms.Symbol(name, (), terms.INT)() for name in "xy"]
    changed = 0
    for seed in range(150):
        chance, (x, y) = Random(seed), starts
        for _ in range(15):
            p, q = (chance.choice([f, terms.not_(f)]) for f in chance.sample(flags, 2))
            test = chance.choice([p, terms.and_(p, q), terms.or_(p, q), arithmetic.less(x, y)])
            amount = chance.choice([terms.numeral(chance.randint(-2, 2) * 3), starts[0]])
            other = amount if chance.random() < 0.97 else terms.ONE
            x, y = (
                terms.ite(test, arithmetic.add(x, amount), x),
                terms.ite(test, arithmetic.subtract(y, other), y),
            )
        half = terms.numeral(Fraction(1, 2))
        goal = chance.choice(
            [
                terms.equal(arithmetic.add(x, y), arithmetic.add(*starts)),
                arithmetic.at_most(
                    arithmetic.multiply(half, x), arithmetic.multiply(y, arithmetic.negate(half))
                ),
                terms.equal(
                    arithmetic.of_natural("mod", arithmetic.add(x, y), terms.numeral(3)), terms.ONE
                ),
            ]
        )
        simpler = conservation.simplified(goal)
        changed += simpler is not goal
        for row in product(*[(False, True)] * 4, (-2, 1), (0, 3)):
            given = dict(zip([*flags, *starts], row, strict=True))
            assert value(simpler, given, {}) == value(goal, given, {}), seed
    assert changed > 100

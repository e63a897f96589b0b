import json
import random
from functools import cache
from itertools import combinations, product
from pathlib import Path

import pytest

from specc._cli.main import main
from specc._railway.relays.altering.aligning import Aligner, shape
from specc._railway.relays.altering.alteration import compare
from specc._railway.relays.altering.combined import (
    NEW_STAGE,
    OLD_STAGE,
    Fate,
    Group,
    Piece,
    at_stage,
    changes,
    with_jumpers,
)
from specc._railway.relays.circuits import (
    GAP,
    WIRE,
    Circuit,
    Contact,
    Series,
    Wiring,
    conducts,
    contacts,
    parallel,
    series,
)

EXAMPLES = Path(__file__).parents[2] / "examples" / "relays"


@pytest.fixture
def run(tmp_path, capsys):
    def run(old, new, *options, renames=None, code=0):
        files = {"old.relay": old, "new.relay": new, "renames.csv": renames or ""}
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        *paths, listed = (str(tmp_path / name) for name in files)
        assert main(["relay", "compare", *paths, "--renames", listed, "--json", *options]) == code
        out, err = capsys.readouterr()
        return err if code else json.loads(out)

    return run


@pytest.mark.parametrize(
    ("old", "new", "expression", "jumpers"),
    [
        ("A and B", "B and A", "A and B", (0, 0)),
        ("A and B", "A and C and B", "A and [+C] and B", (0, 1)),
        ("A and B and C", "A", "A and [-B and C]", (1, 0)),
        ("A or B", "A or C", "A or [-B] or [+C]", (0, 0)),
        ("A and B", "A and not B", "A and ([-B] or [+not B])", (0, 0)),
        ("A and B and C", "(A and C or D) and B", "((A and C) or [+D]) and B", (0, 0)),
        ("A and (B or C)", "A and B or A and C", "A and (B or C)", (0, 0)),
        ("A and (B or C)", "A and B or A and C or D and A", "A and (B or C or [+D])", (0, 0)),
        # The old group is not left in, dead, beside one new contact.
        ("A and B and C and D", "D", "[-A and B and C] and D", (1, 0)),
        ("true", "A", "[-true] or [+A]", (0, 1)),
        ("A", "true", "[-A] or [+true]", (1, 0)),
        ("B", "A or not A", "[-B] or [+true]", (1, 0)),
        ("A", "false", "[-A]", (0, 0)),
        ("false", "false", "false", (0, 0)),
    ],
)
def test_combined_circuit(run, old, new, expression, jumpers):
    (found,) = run(f"X = {old}", f"X = {new}")["circuits"]
    assert found["expression"] == expression
    assert (found["jumpers_added"], found["jumpers_removed"]) == jumpers
    assert found["least"]


def test_a_saving_that_rests_on_the_facts_is_pointed_out_and_can_be_declined(run):
    files = "X = N", "exclusive N R\nX = N and not R"
    (found,) = run(*files)["circuits"]
    assert (found["status"], found["new"], found["needs_exclusive"]) == ("equivalent", "N", True)
    (found,) = run(*files, "--as-written")["circuits"]
    assert (found["added"], found["new"], found["rewritten"]) == (1, "N and not R", False)


def test_an_idle_contact_goes_with_its_relay(run):
    assert run("X = A or A and B", "X = A")["circuits"][0]["new"] in ("A", "A or A")


def test_example(run):
    old, new, renames = (
        (EXAMPLES / name).read_text() for name in ("before.relay", "after.relay", "renames.txt")
    )
    found = run(old, new, renames=renames)
    assert [found[key] for key in ("kept", "added", "removed", "least")] == [23, 10, 4, True]
    by_relay = {each["relay"]: each for each in found["circuits"]}
    assert (by_relay["1RUR"]["old_seconds"], by_relay["1RUR"]["new_seconds"]) == (60, 90)
    assert (by_relay["1RCHR"]["status"], by_relay["1RCHR"]["old"]) == ("new", None)
    assert (by_relay["23WLR"]["status"], by_relay["23WLR"]["new"]) == ("removed", None)


@pytest.mark.parametrize(
    "renames",
    [
        "A B\nB A'",
        "A=B\nB = A' # why",
        "A->B\n\nB → A'",
        'Old,New\r\n"A","B",\nB;A\'',
        "Ａ　B\nB＝A'",
    ],
)
def test_renames(run, renames):
    (found,) = run("X = A and not B", "Y = B and not A'", "--rename=X=Y", renames=renames)[
        "circuits"
    ]
    assert (found["old_relay"], found["relay"], found["kept"]) == ("X", "Y", 2)
    assert (found["old"], found["expression"]) == ("A and not B", "A->B and not B->A'")


def test_a_swap(run):
    assert run("X = A and not B", "X = B and not A", renames="A B\nB A")["kept"] == 2


def test_the_width_of_letters_does_not_make_another_relay(run):
    assert run("Ｘ = ２１TR and B", "X = 21TR and B")["circuits"][0]["status"] == "unchanged"


@pytest.mark.parametrize(
    ("renames", "message", "place"),
    [
        ("Q C", "the old circuits have no relay 'Q'", "1:1"),
        ("A Q", "the new circuits have no relay 'Q'", "1:3"),
        ("A C\nB C", "'A' and 'B' would both be called 'C'", "2:3"),
        ("A B", "'B' and 'A' would both be called 'B'", "1:3"),
        ("A C\nA B", "'A' is already renamed to 'C'", "2:1"),
        ("\nA B C", "expected a relay's old name and its new one", "2:1"),
    ],
)
def test_bad_renames(run, renames, message, place):
    err = run("X = A and B", "X = C and B", renames=renames, code=2)
    assert message in err
    assert f"renames.csv:{place}" in err


STATES = [set(up) for n in range(4) for up in combinations("ABC", n)]


def table(network):
    return tuple(conducts(network, up) for up in STATES)


@cache
def idle(network):
    def faults(node):
        if isinstance(node, Contact):
            return [(WIRE, GAP)]
        join, parts = series if isinstance(node, Series) else parallel, node.parts
        return [
            [join([*parts[:n], x, *parts[n + 1 :]]) for x in pair]
            for n, part in enumerate(parts)
            for pair in faults(part)
        ]

    return sum(table(network) in map(table, pair) for pair in faults(network))


@cache
def every_combination(most):
    """For each old network and each new one, the fewest changes among all small drawings."""
    leaves = [
        Piece(Contact(x), fate) for x in "ABC" for fate in (Fate.KEPT, Fate.NEW, Fate.REMOVED)
    ]
    trees = {1: leaves}

    def parts(tree, kind):
        return tree.parts if isinstance(tree, Group) and tree.in_series == kind else (tree,)

    for size in range(2, most + 1):
        trees[size] = dict.fromkeys(
            Group(kind, tuple(sorted((*parts(a, kind), *parts(b, kind)), key=hash)))
            for left in range(1, size // 2 + 1)
            for a, b, kind in product(trees[left], trees[size - left], (0, 1))
        )
    networks, costs = {}, {}
    for tree in (tree for each in trees.values() for tree in each):
        wired = with_jumpers(tree)
        stages = [at_stage(wired, stage) for stage in (OLD_STAGE, NEW_STAGE)]
        if GAP not in stages:
            old, new = (networks.setdefault(shape(each), each) for each in stages)
            known = costs.setdefault(old, {})
            known[new] = min(known.get(new, most), changes(tree))
    return costs


def altered(old, new, exclusive=()):
    wirings = (Wiring({"X": Circuit("X", each)}, exclusive) for each in (old, new))
    return compare(*wirings, {}).changes[0]


def test_against_brute_force(most=4, cases=60):
    costs, chance = every_combination(most), random.Random(1)
    for old in chance.choices(sorted(costs, key=shape), k=cases):
        new = chance.choice(sorted(costs[old], key=shape))
        assert changes(Aligner().align(old, new)[1]) == costs[old][new]
        least = min(
            cost
            for form, cost in costs[old].items()
            if table(form) == table(new)
            and set(contacts(form)) <= set(contacts(new))
            and idle(form) <= max(idle(old), idle(new))
        )
        found = altered(old, new)
        assert found.least
        assert changes(found.combined) <= least
        assert table(at_stage(found.wired, NEW_STAGE)) == table(new)


def random_network(chance, size, names):
    if size == 1:
        return Contact(chance.choice(names), chance.random() < 0.2)
    left = chance.randint(1, size - 1)
    sides = [random_network(chance, n, names) for n in (left, size - left)]
    return chance.choice([series, parallel])(sides)


def test_both_stages_of_random_circuits_conduct_as_they_should():
    chance = random.Random(2)
    for _ in range(8):
        old, new = (random_network(chance, chance.randint(1, 4), "ABC") for _ in range(2))
        wired = altered(old, new, (("A", "B"),)).wired
        assert shape(at_stage(wired, OLD_STAGE)) == shape(old)
        for up in (each for each in STATES if not {"A", "B"} <= each):
            assert conducts(at_stage(wired, NEW_STAGE), up) == conducts(new, up)


def test_a_large_circuit_that_is_factored_differently_costs_only_its_change():
    common = [Contact(f"T{n}") for n in range(3)]
    routes = [[Contact(f"R{n}"), Contact(f"P{n}", True)] for n in range(15)]
    old = parallel(series([*common, *route]) for route in routes)
    routes[7].append(Contact("Q"))
    found = altered(old, series([*common, parallel(map(series, routes))]))
    assert (changes(found.combined), found.least) == (1, True)

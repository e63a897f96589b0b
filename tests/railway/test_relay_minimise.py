import json
from functools import cache
from itertools import combinations, product
from math import inf
from pathlib import Path
from random import Random

import pytest

from specc._cli.main import main
from specc._railway.relays.circuits import Contact, Series, conducts, size
from specc._railway.relays.minimising import results
from specc._railway.relays.minimising.budget import Budget
from specc._railway.relays.minimising.shrinking import Shrinker, Shrunk
from specc._railway.relays.minimising.states import Diagrams
from specc._railway.relays.reading import wiring_of
from specc._railway.relays.writing import show_network
from specc._source.spans import Source

SEKINE = Path(__file__).parents[2] / "examples/relays/sekine.relay"
STATES = [{x for n, x in enumerate("ABCD") if bits >> n & 1} for bits in range(16)]
FACTS = [(), (("A", "B"),), (("A", "B", "C"),), (("A", "B"), ("B", "C"))]


def read(text):
    return wiring_of(Source("f", text))


def minimised(text, seconds=results.SECONDS):
    return results.minimise(read(text), seconds)[0]


def table(network):
    return sum(conducts(network, up) << n for n, up in enumerate(STATES))


def allows(facts, up):
    return all(len(up.intersection(fact)) < 2 for fact in facts)


@cache
def fewest():
    """By enumeration, for each function of four relays that needs at most 7 contacts."""
    levels = [{0, 0xFFFF}, {table(Contact(x, back)) for x in "ABCD" for back in (False, True)}]
    found = {each: count for count, level in enumerate(levels) for each in level}
    for count in range(2, 8):
        pairs = (p for n in range(1, count // 2 + 1) for p in product(levels[n], levels[count - n]))
        levels.append({x for a, b in pairs for x in (a & b, a | b)} - found.keys())
        found |= dict.fromkeys(levels[-1], count)
    return found


def small_cases(seed, count):
    random = Random(seed)
    while count:
        facts = random.choice(FACTS)
        care = sum(allows(facts, up) << n for n, up in enumerate(STATES))
        terms = (
            " and ".join(random.choice(("", "not ")) + x for x in random.sample("ABCD", 3))
            for _ in range(random.randint(2, 4))
        )
        lines = ["input A B C D", *(f"exclusive {' '.join(fact)}" for fact in facts)]
        wiring = read("\n".join([*lines, f"X = {' or '.join(terms)}"]))
        wanted = table(wiring.circuits["X"].network) & care
        if least := min((n for each, n in fewest().items() if each & care == wanted), default=0):
            count -= 1
            yield wiring, care, least


def test_the_minimum_is_that_of_enumeration():
    for wiring, care, least in small_cases(1, 30):
        (found,) = results.minimise(wiring)
        assert (found.after, found.is_minimal) == (least, True)
        assert table(found.network) & care == table(found.circuit.network) & care


def test_exact_synthesis_needs_no_search():
    for wiring, care, least in small_cases(2, 30):
        old = wiring.circuits["X"].network
        found = Shrinker(old, wiring.exclusive, Diagrams(), Budget(1e8, inf), 0, True).shrunk(old)
        assert (size(found.network), found.is_minimal) == (least, True)
        assert table(found.network) & care == table(old) & care


def made(network, up, moving, is_made):
    if isinstance(network, Contact):
        return is_made if network.relay in moving else conducts(network, up)
    join = all if isinstance(network, Series) else any
    return join(made(part, up, moving, is_made) for part in network.parts)


def test_hazards_are_those_of_enumeration():
    for wiring, _, _ in small_cases(3, 30):
        (found,) = results.minimise(wiring)
        old, new, facts = found.circuit.network, found.network, wiring.exclusive
        expected = set()
        for count, up in product((1, 2), STATES):
            for names in combinations(sorted(up), count):
                for effect, fed in (("drops", False), ("picks-up", True)):
                    alone = any(("changeover", (x,), effect) in expected for x in names)
                    is_new = made(new, up, names, fed) == fed != made(old, up, names, fed)
                    if allows(facts, up) and is_new and not alone:
                        expected.add(("changeover", names, effect))
                    overlaps = count == 2 and all(allows(facts, up - {x}) for x in names)
                    if overlaps and conducts(new, up) == fed != conducts(old, up):
                        expected.add(("exclusive", names, effect))
        told = {(x.kind, tuple(sorted(x.relays)), x.effect) for x in found.hazards}
        assert {each for each in told if each[0] != "back-contact"} == expected


@pytest.mark.parametrize(
    ("text", "shown", "hazards"),
    [
        ("X = C and (B or A)", "C and (B or A)", []),
        ("X = D and C and (B or A) and D", "D and C and (B or A)", []),
        ("X = N and not R\nexclusive N R", "N", [("exclusive", ("N", "R"), "picks-up")]),
        ("X = A and B or A and not B", "A", []),
        ("X = S and T or X and T", "(S or X) and T", []),
        (
            "X = A and B or not A and C or B and C",
            "(A and B) or (not A and C)",
            [("changeover", ("A",), "drops")],
        ),
    ],
)
def test_results(text, shown, hazards):
    found = minimised(text)
    assert (show_network(found.network), found.is_minimal) == (shown, True)
    assert [(x.kind, x.relays, x.effect) for x in found.hazards] == hazards


def test_a_new_back_contact_is_pointed_out():
    old, new = (read(f"X = {x}").circuits["X"].network for x in ("N and S", "N and S and not R"))
    (hazard,) = results.hazards_of(old, new, [], results.Logic())
    assert (hazard.kind, hazard.relays) == ("back-contact", ("R",))


def test_a_product_that_was_multiplied_out():
    terms = (" and ".join(each) for each in product("ABC", "DEF", "GH", "IJ"))
    found = minimised(f"X = {' or '.join(terms)}")
    assert (found.before, found.after, found.is_minimal) == (144, 10, True)


def test_many_relays():
    common = " and ".join(f"T{n}" for n in range(40))
    found = minimised(f"X = N and {common} and not R or {common} and S and N\nexclusive N R")
    assert (found.before, found.after, found.is_minimal) == (84, 41, True)


def test_large_circuits_repeat_and_are_not_called_minimal():
    random = Random(5)
    terms = (" and ".join(f"R{n}" for n in random.sample(range(20), 4)) for _ in range(15))
    old = read(f"X = {' or '.join(terms)}").circuits["X"].network
    first, second = (
        Shrinker(old, (), Diagrams(), Budget(2e5, inf), 40, True).shrunk(old) for _ in range(2)
    )
    assert first == second
    assert size(first.network) < size(old)
    assert not first.is_minimal


def test_no_time_gives_no_claim():
    assert not minimised("X = A and B or not A and C or B and C", 1e-9).is_minimal


def test_a_wrong_result_is_never_shown(monkeypatch):
    monkeypatch.setattr(Shrinker, "shrunk", lambda *_: Shrunk(Contact("A"), True))
    with pytest.raises(AssertionError, match="not equivalent"):
        minimised("X = A and B")


def test_sekine(capsys):
    assert main(["relay", "minimise", str(SEKINE), "--json"]) == 0
    circuits = json.loads(capsys.readouterr().out)["circuits"]
    assert [(x["before"], x["after"]) for x in circuits] == [(4, 3), (3, 2), (6, 5), (6, 5)]
    assert all(each["minimal"] for each in circuits)
    assert circuits[1]["expression"] == "N and S"


def test_output_keeps_the_rest_of_the_file(tmp_path, capsys):
    old, new = tmp_path / "old", tmp_path / "new"
    old.write_text("# top\nY = (B)  and A\nX = A and -- in\n  A -- end\nZ = A and not A\n")
    assert main(["relay", "minimise", str(old), "-o", str(new)]) == 0
    assert new.read_text() == "# top\nY = (B)  and A\n-- in\nX = A -- end\nZ = false\n"
    assert "5:1: warning: 'Z' can never pick up" in capsys.readouterr().err
    assert main(["relay", "minimise", str(old), "-o", str(old)]) == 2


def test_a_result_can_always_be_read_again(monkeypatch):
    monkeypatch.setattr(results, "MAX_NESTING", 1)
    found = minimised("X = P or A and Q or A and B and R or A and B and S")
    assert (found.after, found.is_minimal) == (found.before, False)


def test_a_long_list_of_hazards_says_that_it_is_cut(tmp_path, capsys):
    names = [f"R{n}" for n in range(45)]
    file = tmp_path / "f"
    file.write_text(f"exclusive {' '.join(names)}\nX = {' and not '.join(names)}")
    assert main(["relay", "minimise", str(file), "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["circuits"]
    assert (found["expression"], len(found["hazards"]), found["more_hazards"]) == ("R0", 40, True)

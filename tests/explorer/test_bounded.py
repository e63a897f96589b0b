"""Bounded search finds shortest faults, and induction excludes only what cannot happen."""

from random import Random

import pytest
from explorer.asking import depths, question, verdicts
from generated.random_text import seeds

from specc._animator.stepper import Stepper
from specc._explorer.bounded.engine import bounded_search, induction
from specc._explorer.budget import Budget, Limits
from specc._explorer.listing import Listing

# A machine whose invariant `i` is first broken after so many steps.
BROKEN = {
    "a deep counter": (
        """state n : int; m : nat; invariants i: n <> 70; init n := 0 || m := 0 operations
        up() do n := n + 1 end  down() do n := n - 1 end  other() do m := m + 1 end""",
        70,
    ),
    "an argument that no sample would try": (
        """state n : nat; invariants i: n <> 2 * 123456; init n := 0
        operations add(k : nat) when k <= 123456 do n := n + k end""",
        2,
    ),
    "endless initial states": (
        """state n : nat; invariants i: n <> 5000; init n :| n > 5003
        operations down() when n > 0 do n := n - 1 end""",
        4,
    ),
    "a set of numbers as an argument": (
        """state s : set of nat; invariants i: not ({3, 9} subset s); init s := {}
        operations add(t : set of nat) when card t <= 1 do s := s union t end""",
        2,
    ),
    "strings, records and maps": (
        """types R :: n : nat  last : [seq of char];
        state m : map seq of char to R;
        invariants i: forall r in set rng m & r.n < 2 or r.last <> "b";
        init m := {|->} operations
        note(k, by : seq of char)
          do m(k) := mk_R(if k in set dom m then m(k).n + 1 else 0, by) end""",
        3,
    ),
    "a string that is looked into": (
        """state s : seq of char; invariants i: len s < 3; init s := "a"
        operations more() do s := s ^ "b" end""",
        2,
    ),
    "a queue": (
        """state q : seq of nat; invariants i: q <> [7, 8]; init q := [1]
        operations push(n : nat) do q := q ^ [n] end  pop() when q <> [] do q := tl q end""",
        3,
    ),
    "a recursive function": (
        """functions tri(n : nat) : nat == if n = 0 then 0 else n + tri(n - 1);
        state n : nat; invariants i: tri(n) <> 6; init n := 0
        operations up(b : bool) do if b then n := n + 1 end end""",
        3,
    ),
    "loops": (
        """state n : nat; s : set of nat; invariants i: n <> 21; init n := 0 || s := {1} operations
        grow() do s := s union {max(s) + 1} end
        read() do n := 0; for all k in set s do n := 10 * n + k end;
          while n mod 2 = 0 invariant n > 0 variant n do n := n div 2 end; n := 7 * n end""",
        2,
    ),
    "`let` takes the least": (
        """state n : nat; invariants i: n < 3; init n := 0
        operations up() do n := let k in set {n + 5, n + 1} in k end""",
        3,
    ),
}


@pytest.mark.parametrize(("text", "steps"), BROKEN.values(), ids=BROKEN)
def test_a_shortest_violation_is_found(text, steps):
    assert depths(bounded_search(question(text, depth=steps))) == {("invariant", "i"): steps}


def test_every_kind_of_fault_is_found():
    text = """state n : nat; transitions gentle: n <= n~ + 2; init n := 0 operations
    up() when n < 9 do n := n + 1 post n <> 5 end
    leap(k : nat) when n = 3 and k = 7 do n := k end
    share() when n < 9 do n := n + 0 * (1 div (8 - n)) end"""
    assert depths(bounded_search(question(text, deadlock=True, depth=7))) == {
        ("transition", "gentle"): 4,
        ("postcondition", "up"): 5,
        ("failure", "share"): 6,
        ("deadlock", "deadlock"): 6,
    }


# `a` is never negative, but showing that takes three steps.
RING = """state a, b, c : int; invariants i: a >= 0; transitions r: c = a~ + 1;
init a := 0 || b := 0 || c := 0 operations turn() do a := b || b := c || c := a + 1 end
properties sign: AG b >= 0;  under: EF c < 0;  far: EF a = 2;  low: AG c < 2;"""


def test_bounded_search_excludes_nothing():
    findings = bounded_search(question(RING, depth=6))
    assert (findings.complete, findings.stopped, findings.depth) == (False, "depth", 6)
    assert (findings.excluded, findings.faults) == (set(), [])
    assert verdicts(findings) == {"far": "holds", "low": "fails"}


def test_induction_settles_an_endless_machine():
    findings = induction(question(RING, deadlock=True))
    assert (findings.complete, findings.faults) == (True, [])
    assert {("invariant", "i"), ("transition", "r"), ("deadlock", "deadlock")} < findings.excluded
    assert verdicts(findings) == {"sign": "holds", "under": "fails", "far": "holds", "low": "fails"}


def test_induction_leaves_out_runs_that_stand_still():
    text = RING.replace("transitions r: c = a~ + 1;", "").replace(
        "turn()", "wait() do skip end f()"
    )
    assert induction(question(text)).complete


def test_other_properties_are_unknown():
    findings = induction(question(RING + "live: AG AF a > 1;"))
    assert (findings.complete, verdicts(findings)["live"]) == (False, "unknown")


def test_a_witness_must_serve_for_every_initial_state():
    findings = induction(
        question("""state n : nat; init n :in set {0, 5} operations up() do n := n + 1 end
        properties p: EF n = 2;""")
    )
    assert verdicts(findings) == {"p": "unknown"}


COUNTER = "state n : nat; {} init n := 0 operations up() do n := n + 1 end {}"
# Each goes wrong, in that way, only beyond the depth of the search.
LATE = {
    "an invariant": (COUNTER.format("invariants i: n < 50;", ""), ("invariant", "i")),
    "one that leans on a false one": (
        COUNTER.format("invariants i: n < 50; j: n < 60;", ""),
        ("invariant", "j"),
    ),
    "one that leans on an assertion": (
        "state n : nat; invariants i: n < 60; init n := 0"
        " operations up() do n := n + 1; assert n < 50 end",
        ("failure", "up"),
    ),
    "an undefined invariant": (
        COUNTER.format("invariants i: 1 / (n - 50) = 1 / (n - 50);", ""),
        ("invariant", "i"),
    ),
    "a long loop": (
        COUNTER.format(
            "", "op() do var k : nat := n; while k > 0 do k := k - 1 end; assert n < 50 end"
        ),
        ("failure", "op"),
    ),
    "a function's postcondition": (
        "functions f(k : nat) : nat == k post RESULT < 50; "
        + COUNTER.format("invariants i: f(n) >= 0;", ""),
        ("invariant", "i"),
    ),
    "the inside of a recursive function": (
        "functions f(k : nat) : bool == k = 0 or (1 / (k - 50) <> 0 and f(k - 1)); "
        + COUNTER.format("invariants i: f(n) or true;", ""),
        ("invariant", "i"),
    ),
    "the invariant of a type": (
        "types T = nat inv k == 1 / (k - 50) = 1 / (k - 50); "
        "state n : nat; s : set of T; init n := 0 || s := {} "
        "operations up() do n := n + 1 end  op() do s := {k | k in set {n}} end",
        ("failure", "op"),
    ),
    "a deadlock": (
        "state n : nat; init n := 0 operations up(k : nat) when k = n + 1 and k < 50 do n := k end",
        ("deadlock", "deadlock"),
    ),
}


@pytest.mark.parametrize(("text", "fault"), LATE.values(), ids=LATE)
def test_a_late_fault_is_not_excluded(text, fault):
    findings = induction(question(text, deadlock=True, depth=3))
    assert (findings.complete, findings.faults) == (False, [])
    assert fault not in findings.excluded


def test_a_loop_with_too_many_rounds_is_a_gap():
    findings = bounded_search(
        question(
            "state n : nat; init n := 99 operations op() do while n > 0 do n := n - 1 end end",
            depth=2,
        )
    )
    assert findings.gaps == ["whether op fails was not decided beyond depth 0"]


def test_time_runs_out():
    assert bounded_search(question(RING, seconds=0)).stopped == "time"


def counters(random):
    """Unlike most generated machines these never fail, so induction has something to say."""

    def test():
        other = random.choice(["a", "b", "c", "0", "1", "2", "3"])
        return f"{random.choice('abc')} {random.choice(['<', '<=', '<>', '<>', '='])} {other}"

    def update(name):
        value = random.choice(["a", "b", "c", "0", f"({name} + 1) mod 4", f"max({{{name}, k}})"])
        return f"{name} := {value}"

    operations = (
        f"op{n}(k : nat) when k < 2 and {test()}"
        f" do {' || '.join(map(update, random.sample('abc', 2)))}"
        f" post {test()} or {test()} end"
        for n in range(3)
    )
    invariants = (f"i{n}: {test()} or {test()};" for n in range(3))
    return f"""state a, b, c : nat; invariants {" ".join(invariants)}
    transitions r: a >= a~ or {test()}; init a := 0 || b := 1 || c :in set {{0, 2}}
    operations {" ".join(operations)}"""


def test_induction_agrees_with_listing_on_generated_machines():
    settled = 0
    for seed in seeds(8):
        asked = question(counters(Random(seed)), deadlock=True, depth=5)
        listing = Listing(Stepper(asked.machine, asked.runtime.settings), deadlock=True)
        truth, findings = depths(listing.run(Budget(Limits()))), induction(asked)
        assert findings.excluded.isdisjoint(truth), seed
        due = {fault: n for fault, n in truth.items() if findings.complete or n <= findings.depth}
        assert due.items() <= depths(findings).items() <= truth.items(), seed
        settled += findings.complete
    assert settled > len(seeds(8)) / 2

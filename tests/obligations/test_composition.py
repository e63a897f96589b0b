"""Instances, refinements and implementations: each fault is refuted, and its mending proved."""

import pytest
from proving import failures

import specc
from specc._checker.loader import load
from specc._obligations.generate import generate
from specc._prover.prove import Options, prove
from specc._source.diagnostics import InputError


@pytest.fixture
def failures_of(tmp_path):
    def run(*machines, **options):
        """Each machine imports the one before it."""
        for position, text in enumerate(machines):
            imports = f'import "{position - 1}.specc";\n' if position else ""
            (tmp_path / f"{position}.specc").write_text(imports + text)
        (top,) = load([tmp_path / f"{len(machines) - 1}.specc"])
        options = {"jobs": 1, "cache": False, "timeout": 30, **options}
        return failures(prove([top.machine], Options(**options)))

    return run


COUNTER = """machine Counter constants limit : nat default 3; assumptions roomy: limit >= 2;
state n : nat; invariants within: n <= limit; init n := 0
operations up() pre n < limit do n := n + 1 end  read() : nat do return n end"""
USER = "machine User includes c : Counter(limit = {}); invariants {} operations go() {} end"


def test_caller_must_meet_the_precondition_at_each_call(failures_of):
    assert failures_of(COUNTER, USER.format(5, "", "when c.n < 4 do c.up(); c.up()")) == {}
    found = failures_of(COUNTER, USER.format(5, "", "when c.n < 5 do c.up(); c.up()"))
    assert found == {"go/precondition/2": "refuted"}


def test_constants_must_meet_the_included_assumptions(failures_of):
    assert failures_of(COUNTER, USER.format(1, "", "do skip")) == {"c/instantiation": "refuted"}


def test_call_can_break_the_includers_invariant(failures_of):
    found = failures_of(COUNTER, USER.format(5, "low: c.n < 3;", "when c.n < 5 do c.up()"))
    assert found == {"go/invariant/low": "refuted"}


def test_fault_in_an_included_machine_is_reported_even_with_only(failures_of):
    faulty = COUNTER.replace("n < limit", "n <= limit")
    user = USER.format(5, "low: c.n <= 5;", "when c.n <= 5 do c.up()")
    expected = {"up/invariant/within": "refuted", "go/invariant/low": "refuted"}
    assert failures_of(faulty, user, only=("User/go/*",)) == expected
    assert "up/invariant/within" in failures_of(
        faulty, USER.format(5, "", "do assert true"), only=("User/*",)
    )


POOL = """machine Pool state used : set of nat; init used := {}
operations
  take(most : nat) : nat pre most > 0 when card used < 5
    do any k : nat where k not in set used then used := used union {k}; return k end
  end
  is_empty() : bool do return used = {} end"""
TICKETS = """refinement Tickets refines Pool state issued : nat;
invariants linked: used = {{0, ..., issued - 1}}; init issued := {init}
operations
  take(most : nat) : nat {take} end
  is_empty() : bool do return {empty} end"""
SOUND = {
    "init": "0",
    "take": "when issued < 3 do issued := issued + 1; return issued - 1",
    "empty": "issued = 0",
}


@pytest.mark.parametrize(
    ("change", "failing"),
    [
        ({}, None),
        ({"take": "pre true " + SOUND["take"]}, None),
        ({"init": "1"}, "init/initialisation/linked"),
        ({"empty": "issued <= 1"}, "is_empty/refinement"),
        ({"take": "when issued < 3 do issued := issued + 1; return issued"}, "take/refinement"),
        ({"take": "when issued < 3 do return issued"}, "take/refinement"),
        ({"take": SOUND["take"].replace("3", "6")}, "take/guard"),
        ({"take": "pre most > 1 " + SOUND["take"]}, "take/precondition"),
    ],
)
def test_data_refinement(failures_of, change, failing):
    assert failures_of(POOL, TICKETS.format(**SOUND | change)) == (
        {failing: "refuted"} if failing else {}
    )


STEPPER = "{} state x : int; init x := 0 operations step() do {} end"


@pytest.mark.parametrize(
    ("abstract", "concrete", "refines"),
    [
        ("x :in set {1, 2, 3}", "x :in set {1, 2}", True),
        ("x :in set {1, 2}", "x :in set {1, 2, 3}", False),
        ("x :| x > x~", "select when true then x := x + 1 when x > 0 then x := 2 * x end", True),
        ("x :| x > x~", "select when true then x := x + 1 when true then x := 2 * x end", False),
        (
            "select when x > 0 then x := 0 when x < 5 then x := 1 end",
            "x := if x > 0 then 0 else 1",
            True,
        ),
        ("select when x > 0 then x := 0 end", "x := 0", False),
        ("x := x + 1", "skip", False),
        ("skip", "x := x + 1", False),
        ("x := let y in set {1, 2} in y", "x := 3", False),
    ],
)
def test_each_concrete_outcome_needs_an_abstract_one(failures_of, abstract, concrete, refines):
    found = failures_of(
        STEPPER.format("machine A", abstract), STEPPER.format("refinement B refines A", concrete)
    )
    assert set(found.values()) == (set() if refines else {"refuted"})


def test_loose_loop_invariant_does_not_widen_the_abstract_operation(failures_of):
    loop = "x := 0; while x < 3 invariant x >= 0 and x <= 9 variant 9 - x do x := x + 1 end"
    found = failures_of(
        STEPPER.format("machine A", loop), STEPPER.format("refinement B refines A", "x := 7")
    )
    assert found != {}


def test_chain_is_proved_to_its_root(failures_of):
    steps = (
        ("machine A", "x :| x > x~"),
        ("refinement B refines A", "x := x - 1"),
        ("refinement C refines B", "x := x - 1"),
    )
    found = failures_of(*(STEPPER.format(*each) for each in steps), only=("C/*",))
    assert found == {"step/refinement": "refuted"}


PURE = "{} operations f(a, b : int) : int {} do {} end"
WIDE = "pre abs a <= 2147483647 and abs b <= 2147483647"


@pytest.mark.parametrize(
    ("pre", "value", "fits"),
    [
        ("pre abs a < 40000 and abs b < 40000", "a * b", True),
        ("pre abs a < 50000 and abs b < 50000", "a * b", False),
        (WIDE, "(a + b) div 2", False),
        (WIDE + " and 0 <= a and a <= b", "a + (b - a) div 2", True),
        (WIDE, "if a > 0 and b < 0 then a + b else -a", True),
        ("pre a in set {-2147483648, ..., 0} and b = -1", "a div b", False),
        ("pre a in set {-2147483648, ..., 0} and b = -1", "abs a", False),
        (WIDE, "twice(a) - a", False),
        (WIDE, "a + 3000000000 - 3000000000", False),
        (WIDE, "big - big", False),
        ("", "a", False),
    ],
)
def test_every_intermediate_value_must_fit(failures_of, pre, value, fits):
    machine = "machine A constants big : nat default 1; functions twice(n : int) : int == 2 * n;"
    body = f"return {value}"
    found = failures_of(
        PURE.format(machine, pre, body), PURE.format("implementation B refines A", "", body)
    )
    assert {(name.split("/")[1], status) for name, status in found.items()} == (
        set() if fits else {("overflow", "refuted")}
    )


def test_state_that_grows_without_bound_overflows(failures_of):
    abstract = STEPPER.format("machine A", "x := x + 1")
    found = failures_of(abstract, STEPPER.format("implementation B refines A", "x := x + 1"))
    assert found == {"step/overflow": "refuted"}


def test_abstract_operation_that_blocks_in_a_loop_is_not_matched_by_skip(failures_of):
    blocked = "for all i in set {1, 2} do select when x > 5 then skip end end"
    steps = STEPPER.format("machine A", blocked), STEPPER.format("refinement B refines A", "skip")
    assert failures_of(*steps) == {"step/refinement": "unknown"}


def test_abstract_local_of_an_empty_type_excuses_nothing(failures_of):
    abstract = """machine A types Section = nat1 inv s == s <= n; constants n : nat default 0;
    operations op() : nat do var s : Section; any r in set {1, 2} then return r end end"""
    concrete = "refinement B refines A operations op() : nat do return if n = 0 then 9 else 1 end"
    assert failures_of(abstract, concrete) == {"op/refinement": "refuted"}


def test_a_constant_that_an_inner_instance_replaces_is_still_shared(failures_of, tmp_path):
    inner = "machine Inner constants n, m : nat; assumptions ordered: n > m;"
    middle = "machine Middle includes i : Inner(n = m + 1);"
    outer = "machine Outer includes mid : Middle({});"
    assert failures_of(inner, middle, outer.format("m = 3, n = 4")) == {}
    assert failures_of(inner, middle, outer.format("m = 3")) == {"mid/instantiation": "refuted"}
    [owed] = generate(load([tmp_path / "2.specc"])[0].machine).required
    assert owed.reason.endswith("mid.ordered for every n, to which 'includes' gives no value")


PAIR = """machine Pair state x, y : nat; invariants level: x = y; init {}
operations
  both() do x := x + 1 || y := y + 1 end
  twice() do x := x + 1; both(); y := y + 1 end"""


def test_an_instances_invariants_are_not_assumed_within_its_own_operation(failures_of):
    user = """machine User includes p : Pair; state crashed : bool; invariants safe: not crashed;
    init crashed := false operations go() do p.twice(); crashed := {} end"""
    pair = PAIR.format("x := 0 || y := 0")
    assert failures_of(pair, user.format("p.x > 0")) == {"go/invariant/safe": "refuted"}
    assert failures_of(pair, user.format("p.x <> p.y")) == {}


def test_an_instances_invariants_are_not_assumed_within_its_init(failures_of):
    user = "machine User includes p : Pair; state n : nat; invariants seven: n = 7; init n := p.x"
    found = failures_of(PAIR.format("x := 1; y := 0; both(); y := y + 1"), user)
    assert found == {"init/initialisation/seven": "refuted"}


@pytest.mark.parametrize(
    "body",
    [
        "when not shut do shut := true",
        "do select when not shut then shut := true end",
        "do any b : bool where b and not shut then shut := b end",
        "do guarded()",
    ],
)
def test_an_instance_may_not_block_init(failures_of, body):
    gate = """machine Gate state shut : bool; init shut := {}
    operations guarded() when not shut do skip end  close() {} end"""
    user = "machine User includes g : Gate; init g.close()"
    assert failures_of(gate.format("true", body), user) == {"init/feasibility": "refuted"}
    assert failures_of(gate.format("false", body), user) == {}


def test_the_invariants_of_a_machine_with_no_state_must_be_proved(failures_of):
    limits = "machine Limits constants top : nat default 9; assumptions a: top < {}; "
    limits += "invariants slow: top <= 100;"
    assert failures_of(limits.format(200)) == {"init/initialisation/slow": "refuted"}
    assert failures_of(limits.format(100)) == {}


SPAN = """machine Span constants p : nat1 default 1; q : nat default 1; least : nat1 = q;
functions lowest() : nat1 == q; assumptions ordered: q >= p;"""


@pytest.mark.parametrize(
    "includes",
    [
        "a : Span(p = a.least, q = {0})",
        "a : Span(p = a.lowest(), q = {0})",
        "a : Span(p = k, q = {0}); constants k = a.least",
        "a : Span(p = b.least, q = {0}); b : Span(p = a.least, q = {0})",
    ],
)
def test_a_given_value_may_not_take_its_type_from_the_instance_it_is_for(failures_of, includes):
    user = f"machine User includes {includes};"
    assert failures_of(SPAN, user.format(0))["a/subtype"] == "refuted"
    assert failures_of(SPAN, user.format(2)) == {}


RECURSIVE = """machine Rec constants n : int default 1; assumptions positive: n > 0;
functions f(k : nat) : int == if k = 0 then n else f(k - 1) post RESULT > 0 measure k;"""


def test_an_instances_contracts_hold_only_of_values_that_it_allows(failures_of):
    user = "machine User includes a : Rec(n = {}); lemmas l: forall k : nat & a.f(k) > 0;"
    assert failures_of(RECURSIVE, user.format(1)) == {}
    found = failures_of(RECURSIVE, user.format(0), only=("*/l/*",), timeout=2)
    assert found.items() >= {"a/instantiation": "refuted", "l/lemma": "refuted"}.items()


def test_only_a_lemma_still_reports_the_included_machine_that_it_rests_on(failures_of):
    faulty = COUNTER.replace("n < limit", "n <= limit")
    user = "machine User includes c : Counter(limit = 5); lemmas l: c.n <= 5;"
    assert failures_of(faulty, user, only=("*/l/*",)) == {"up/invariant/within": "refuted"}


def test_an_instance_may_not_share_its_variables_names_with_an_abstract_machine(failures_of):
    cell = "machine Cell state x : nat; init x := 0"
    abstract = "machine A includes A : Cell; state x : nat; init x := 1"
    with pytest.raises(InputError, match=r"'A\.x' would be two variables"):
        failures_of(cell, abstract, "refinement R refines A state x : nat; init x := 1")


def test_a_function_that_recurs_only_in_its_contract_may_not_overflow(failures_of):
    abstract = "machine Micro operations of_(v : nat) : nat pre v < 9999 do return v * 1000000 end"
    code = """implementation Code refines Micro
    functions scaled(v : nat) : nat == v * 1000000 post v > 0 => scaled(v - 1) >= 0 measure v;
    operations of_(v : nat) : nat do return scaled(v) end"""
    assert list(failures_of(abstract, code).items()) == [("of_/overflow/2", "refuted")]


def test_only_reports_the_failed_guard_that_a_link_to_a_higher_level_rests_on(failures_of):
    level = "{0} state {1} : nat; invariants {1}_ok: {2}; init {1} := 0 "
    level += "operations up() when {3} do {1} := {1} + 1 end"
    machines = [
        level.format("machine A", "x", "x <= 3", "x < 3"),
        level.format("refinement B refines A", "y", "y = x", "y < 3"),
        level.format("refinement C refines B", "z", "z = x and z <= 3", "true"),
    ]
    assert failures_of(*machines, only=("C/*/invariant/*",)) == {"up/guard": "refuted"}


def test_a_record_is_per_instance_if_the_order_of_a_field_is(failures_of):
    span = """machine Spans constants up : bool default true;
    types Km = int ord a < b == if up then a < b else b < a; Span :: near : Km  far : Km;
    state s : [Span]; invariants ahead: s <> nil => s.near < s.far; init s := nil
    operations put(x : Km, y : Km) when x < y do s := mk_Span(x, y) end"""
    user = """machine User includes a : Spans(up = not up); state crashed : bool;
    invariants safe: not crashed; init crashed := false
    operations go() when up do a.put(2, 1); crashed := true end"""
    assert failures_of(span, user) == {"go/invariant/safe": "refuted"}


def test_a_constant_of_an_inner_instances_record_cannot_be_shared(failures_of):
    inner = "machine In types Idx = nat inv i == i <= n; R :: v : Idx; constants n : nat default 3;"
    box = "machine Box includes a : In(n = 5); constants k : [a.R]; state x : [a.R]; init x := k"
    with pytest.raises(InputError, match="'k' needs a value too"):
        failures_of(inner, box, "machine Top includes b : Box;")
    assert failures_of(inner, box, "machine Top includes b : Box(k = nil);") == {}


def test_a_local_function_is_proved_again_at_a_type_with_its_own_equality(failures_of):
    library = """machine Lib functions swap[@T](x, y : @T, f : @T -> nat) : nat ==
    let g(j : nat) : nat == if j = 0 then (if x = y then 1 + f(x) - f(y) else 1) else g(j - 1)
      post RESULT = 1 measure j in g(1);"""
    user = """machine User types R :: id : nat  note {} nat;
    functions t(a, b : R) : nat == swap[R](a, b, lambda r : R & r.note);"""
    assert failures_of(library, user.format(":"), timeout=2) == {}
    assert failures_of(library, user.format(":-"), timeout=1)


LIBRARY = """machine Lib constants k : nat default 0;
functions f(x : nat) : nat == 1 post RESULT = 1 or 10 div k > 0;
g'(x : nat) : nat == 1 post 10 div RESULT > 0;"""


def test_each_importer_proves_a_contract_function_under_its_own_assumptions(tmp_path):
    user = 'import "lib.specc"; machine {} functions c(x : nat) : bool == post_f(x, 2);'
    (tmp_path / "lib.specc").write_text(LIBRARY)
    (tmp_path / "a.specc").write_text(user.format("A assumptions positive: k > 0;"))
    (tmp_path / "b.specc").write_text(user.format("B"))
    report = prove([each.machine for each in load([tmp_path])], Options(jobs=1, cache=False))
    failed = [each for each in report.results if each.status != "proved"]
    assert [(x.obligation.machine.name, x.obligation.kind) for x in failed] == [("B", "division")]


def test_a_name_with_a_prime_is_not_taken_for_a_local_functions(failures_of):
    user = "machine User functions c(x : nat) : bool == post_g'(x, 0);"
    assert failures_of(LIBRARY, user) == {"post_g'/division": "refuted"}


def test_a_given_value_may_not_take_its_type_from_a_local_function_of_its_instance(failures_of):
    below = """machine Below types Slot = nat inv b == b < q;
    constants q : nat default 1; p : Slot default 0; assumptions o: q = 1 => p = 0;
    functions first(k : nat) : Slot ==
      let g(j : nat) : Slot == if j = 0 then 0 else g(j - 1) measure j in g(k);
    state x : nat1; init x := q"""
    user = "machine User includes a : Below(p = a.first(0), q = 0);"
    assert failures_of(below, user, timeout=2) == {"a/subtype/2": "refuted"}


def test_an_instance_may_read_a_later_one(failures_of):
    buffer = """machine Buffer constants n : nat1 default 2; top : nat1 = tri(3);
    functions tri(k : nat) : nat == if k = 0 then n else tri(k - 1) + 1
      post RESULT = n + k measure k;"""
    user = """machine User constants j : nat1 default 1;
    includes a : Buffer(n = b.top); b : Buffer(n = j);"""
    assert failures_of(buffer, user) == {}


PLACES = "machine Places constants n : nat1 default 3; types P = nat inv p == p <= n; R :: v : P;"


def test_an_imports_own_instance_is_the_same_in_copied_and_shared_functions(tmp_path, failures_of):
    library = """machine Lib constants k : nat1 default 2; includes a : Places(n = 5);
    functions first() : [a.R] == mk_a.R(1);
    is_first() : bool == k > 0 and let r : [a.R] = mk_a.R(1) in r = first();"""
    middle = "machine Mid state x : bool; invariants t: x; init x := is_first()"
    top = "machine Top includes m : Mid(k = 7); invariants t: m.x;"
    assert failures_of(PLACES, library, middle, top) == {}
    assert specc.load(tmp_path / "3.specc").eval("m.x") is True


def test_an_instance_is_not_kept_if_its_value_means_something_else(failures_of):
    includes = "includes a : Places(n = max({1, 2}));"
    refinement = f"""refinement R refines A functions max(s : set of nat) : nat1 == 9; {includes}
    lemmas two: a.n = 2;"""
    assert failures_of(PLACES, f"machine A {includes}", refinement) == {"two/lemma": "refuted"}


def test_two_files_may_each_have_a_recursive_local_function_of_one_name(failures_of):
    machine = """machine M{0} functions f{0}(n : nat) : nat ==
    let go(k : nat) : nat == if k = 0 then 0 else go(k - 1) measure k in go(n);"""
    assert failures_of(machine.format(1), machine.format(2), "machine U constants c = f2(1);") == {}

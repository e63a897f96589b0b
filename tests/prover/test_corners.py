"""False statements that a careless encoding, or a missing obligation, lets through."""

import pytest
from proving import failures_in, proved

from specc._source.diagnostics import InputError

SECTION = "types Section = nat1 inv s == s <= n; constants n : nat default 0;"

# A model without its first line, and an obligation that must not be proved.
SPECC = {
    "a guard is not known outside its quantifier": (
        """functions get(m : map nat to nat, k : nat) : nat pre k in set dom m post RESULT = m(k);
        bad(s : set of nat, m : map nat to nat) : nat == get(m ++ {1 |-> 5}, 1)
          pre 1 in set dom m and s subset dom m
            and forall k in set s \\ {1} & get(m ++ {1 |-> 5}, k) >= 0
          post m(1) = 5;""",
        "bad/postcondition",
    ),
    "an unassigned local may have an empty type": (
        f"""{SECTION} operations op() : nat
        do var last : Section;
        for all i in set {{1, ..., n}} do last := i end; return 10 div n end""",
        "op/division",
    ),
    "reals are rational": ("lemmas root: exists x : rat & x * x = 2;", "root/lemma"),
    "a type parameter may be empty": ("functions some[@T]() : @T post true;", "some/feasibility"),
    "a type parameter may hold anything": (
        "functions f[@T](x : @T, b : bool) : bool == is_(if b then x else 1, @T) post RESULT = b;",
        "f/postcondition",
    ),
    "an invariant is not assumed of what it is deciding": (
        """types T = nat inv t == f(t) and t > 0;
        functions f(x : T) : bool == 10 div x >= 0;""",
        "f/division",
    ),
    "nor of that inside a sequence": (
        """types T = nat inv t == f(t) and t > 0;
        functions f(x : T) : bool == g([x]); g(s : seq1 of T) : bool == 10 div hd s >= 0;""",
        "f/subtype",
    ),
    "nor of that in a lambda": (
        "types T = nat inv t == (lambda y : T & 10 div y >= 0)(t) and t > 0;",
        "T/subtype",
    ),
    "a lemma does not define what it calls": (
        """functions f(x : nat) : nat == if x = 0 then undefined else 1;
        lemmas l: forall x in set {0, ..., 20} & f(x) = 1 => x > 0;""",
        "f/unreachable",
    ),
    "contracts do not prove each other through types": (
        """types A = nat inv a == g({}) >= 0; B = nat inv b == f({}) >= 0;
        functions f(s : set of A) : nat post RESULT < 0; g(s : set of B) : nat post RESULT < 0;""",
        "f/feasibility",
    ),
    "a function can reach itself through a record": (
        "types R :: f : R -> nat; functions w(r : R) : nat == r.f(r) + 1;",
        "R/termination",
    ),
    "a measure is evaluated even without recursion": (
        "functions f(x : nat) : nat == x measure 1 div (x - x);",
        "f/division",
    ),
    "a precondition can recur": (
        "functions f(x : nat) : nat == 10 div x pre x > 0 or not pre_f(x);",
        "pre_f/termination",
    ),
    "an invariant is not assumed in a precondition that it calls": (
        """types T = nat inv t == pre_f(t) and t > 0;
        functions f(x : T) : nat == x pre 10 div x >= 0;""",
        "pre_f/division",
    ),
    "a lemma does not define a precondition that it calls": (
        """functions f(x : nat) : nat == x pre (if x = 0 then undefined else 1) = 1;
        lemmas l: forall x in set {0, ..., 20} & pre_f(x) => x > 0;""",
        "pre_f/unreachable",
    ),
    "an invariant's subject is not trusted inside a record": (
        """types T = nat inv t == ok(mk_R(t)) and t > 0; R :: a : T;
        functions ok(r : R) : bool == 10 div r.a >= 0;""",
        "T/subtype",
    ),
    "nor under another name": (
        """types T = nat inv t == (let y : T = t in ok([y])) and t > 0;
        functions ok(s : seq1 of T) : bool == 10 div hd s >= 0;""",
        "T/subtype",
    ),
    "nor for a type parameter": (
        """types T = nat inv t == ok(one[T](t)) and t > 0;
        functions one[@A](x : @A) : seq1 of @A == [x];
        ok(s : seq1 of T) : bool == 10 div hd s >= 0;""",
        "T/subtype",
    ),
    "nor when a helper gives it for one": (
        """types T = nat inv t == ok(t) and t > 0;
        functions app[@A](f : @A -> bool, x : @A) : bool == f(x);
        ok(x : T) : bool == app[T](lambda y : T & 10 div y >= 0, x);""",
        "ok/subtype",
    ),
    "an invariant can recur through a type parameter": (
        """types T = seq of nat inv t == t = [] or not has[T](tl t);
        functions has[@A](s : seq of nat) : bool == is_([1] ^ s, @A);""",
        "T/termination",
    ),
    "a sequence is not as short as a set of the same union": (
        """state todo : set of <a> | seq of nat; n : nat;
        invariants kind: is_(todo, seq of nat); small: n <= 1; init todo := [1, 2] || n := 0
        operations count()
        do n := 0; for all k in seq todo do var m : nat := n + 1; n := m end end""",
        "count/invariant/small",
    ),
    "a returned value is not a variable named RESULT": (
        """state RESULT : nat; invariants small: RESULT <= 1; init RESULT := 0
        operations go() : nat do RESULT := 5; return 0 end""",
        "go/invariant/small",
    ),
    "a variable that only one branch has set may have an empty type": (
        """types Idx = nat inv i == i < n; constants n : nat default 0; state x : Idx;
        init if n > 0 then x := 0 end;
        for all k in set {1, ..., n} invariant true do x := k - 1 end; x := 0""",
        "init/subtype/3",
    ),
    "a variant's own narrowing is checked": (
        """types Small = nat inv s == s <= 3; operations d() do var i : nat := 9;
        while i > 0 invariant true variant narrow_(i, Small) do i := i - 1 end end""",
        "d/subtype",
    ),
    "a captured variable does not take its type from a definition's parameter": (
        """state x : int; definitions twice(k : nat1) == 2 * k; init x := 0
        operations go(k : int) do x := let g(n : nat) : int ==
          if n = 0 then 10 div k else g(n - 1) + twice(1) measure n in g(0) end""",
        "g'/division",
    ),
    "a function does not change its type by way of ?": (
        """functions t() : int ==
        let x : ? = lambda n : nat1 & 10 div n in let f : nat -> int = x in f(0);""",
        "t/unsupported",
    ),
    "nor as a parameter of that type": (
        "functions t(x : ?) : int == let f : nat -> int = x in f(0) pre is_(x, nat -> int);",
        "t/unsupported",
    ),
    "a type parameter may be a function with a precondition": (
        "functions g[@T](x : @T) : bool == pre_(x, -1);",
        "g/unsupported",
    ),
}
COUNTER = "state S of i : int init s == s = mk_S(0) end operations "
VDM = {
    "a condition can undo a round": (
        COUNTER
        + """dec : () ==> bool dec() == (i := i - 1; return true);
        spin : () ==> () spin() == while i < 10 and dec() do i := i + 1""",
        "spin/termination",
    ),
    "a loop reads what is unassigned": (
        COUNTER
        + """op : set of nat ==> ()
        op(s) == (dcl n : int; for all x in set s do n := n + 1)""",
        "op/assigned",
    ),
    "a choice reads what is unassigned": (
        COUNTER + "op : () ==> () op() == (dcl s : set of nat; let x in set {1} union s in skip)",
        "op/assigned",
    ),
    "long operations recur": (
        COUNTER + f"a : () ==> () a() == ({'i := i + 1; ' * 700} b()) post false;"
        "b : () ==> () b() == a()",
        "a/termination",
    ),
    "an instance has its type's own equality": (
        """types R :: a : nat  b :- nat;
        functions same[@T] : @T * @T * (@T -> nat) -> bool
        same(x, y, g) == x = y => g(x) = g(y) post RESULT;
        t : () -> bool t() == same[R](mk_R(1, 1), mk_R(1, 2), lambda r : R & r.b);""",
        "same[R]/postcondition",
    ),
    "even if only what it calls compares": (
        """types R :: a : bool  b :- bool;
        functions plain[@T] : () -> bool
        plain() == forall x, y : @T & x = y => mk_token(x) = mk_token(y);
        g[@T] : () -> bool g() == plain[@T]() post RESULT;
        t : () -> bool t() == g[R]();""",
        "g[R]/postcondition",
    ),
    "an operation's precondition can recur": (
        "operations op : nat ==> nat op(n) == return 10 div n pre n > 0 or not pre_op(n)",
        "pre_op/termination",
    ),
    "an instance may be unsupported": (
        """functions same[@T] : @T * @T -> bool same(x, y) == x = y;
        t : (nat -> nat) -> bool t(f) == same[nat -> nat](f, f);""",
        "t/unsupported",
    ),
    "so may a library's function": (
        "functions t : () -> seq of char t() == VDMUtil`val2seq_of_char[nat](1);",
        "t/unsupported",
    ),
    "and a record's own equality": (
        "types R :: next : [R]  note :- nat; functions t : R * R -> bool t(a, b) == a = b;",
        "t/unsupported",
    ),
    "a local function's result is not the outer one": (
        """functions f(x : nat) r : nat == 1
        post let g(y : nat) s : nat == 2 post s = r in g(0) = 2;""",
        "f/unreachable",
    ),
    "a made-up name is not hidden by a local": (
        """state S of m : map nat to nat init s == s = mk_S({|->}) end
        operations one() r : nat == return 1;
        go(v : nat) == m(one()) := let v = one() + 6 in v post 7 in set dom m;""",
        "go/postcondition",
    ),
    "a type's own order comes before its base's": (
        """types Km = int ord a < b == a < b; Down = Km ord a < b == a > b;
        functions t(a : Down, b : Down) r : bool == a < b pre a = 1 and b = 2 post r;""",
        "t/postcondition",
    ),
    "and its own equality": (
        """types Loose = nat eq a = b == a div 10 = b div 10;
        Exact = Loose eq a = b == a + 0 = b + 0;
        functions t(a : Exact, b : Exact) r : bool == a = b pre a + 0 = 1 and b + 0 = 2 post r;""",
        "t/postcondition",
    ),
    "a call in a pattern does not change what is matched": (
        """state S of q : seq of nat init s == s = mk_S([1, 2]) end
        operations pop() r : nat == (q := []; return 1);
        go() r : nat == cases q: [(pop())] ^ rest -> return len rest, others -> return 0 end
        pre q = [1, 2] post r <> 1;""",
        "go/postcondition",
    ),
    "a library's operation may be unsupported": (
        "operations throw : () ==> int throw() == return MATH`rand(6) + 1;",
        "throw/unsupported",
    ),
    "a state with no fields has its invariant too": (
        "state S of inv s == false end operations op : nat ==> nat op(n) == return 10 div n",
        "init/feasibility",
    ),
}


@pytest.mark.parametrize(("model", "obligation"), SPECC.values(), ids=SPECC)
def test_false_obligation_is_not_proved(model, obligation):
    assert obligation in failures_in(f"machine M {model}", timeout=1)


@pytest.mark.parametrize(("model", "obligation"), VDM.values(), ids=VDM)
def test_false_vdm_obligation_is_not_proved(model, obligation):
    assert obligation in failures_in(model, "model.vdmsl", timeout=1)


def test_string_within_a_recursive_type():
    model = """machine M types Tree = seq of char | Node; Node :: left : Tree  right : Tree;
    functions f(s : seq of char) : bool == is_(s, Tree) post RESULT;"""
    assert failures_in(model) == {}


def test_counterexample_beside_a_local_function():
    model = "machine M operations op() do let f = lambda y : nat & y in assert f(0) = 5 end"
    assert failures_in(model) == {"op/assertion": "refuted"}


def test_only_reports_a_failed_assertion_that_it_took_for_granted():
    model = "machine M operations op(n : nat) : nat do assert n > 0; return n post RESULT > 0 end"
    assert failures_in(model, only=("*/postcondition",)) == {"op/assertion": "refuted"}


def test_only_reports_the_failed_postcondition_of_an_operation_that_is_called():
    model = """machine M operations
    count(n : nat) : nat
      do var t : nat := 0; for all i in set {1, ..., n} do t := t * 2 end; return t
      post RESULT > 0 end
    user(n : nat) : nat do var c : nat := count(n); return 10 div c end"""
    assert "user/postcondition" in failures_in(model, only=("*/user/division",), timeout=1)
    model = """operations count : nat ==> nat
    count(n) == (dcl t : nat := 0; for i = 1 to n do t := t * 2; return t) post RESULT > 0;
    user : nat ==> nat user(n) == return 10 div count(n)"""
    assert "count/postcondition" in failures_in(model, "model.vdmsl", only=("*/user/*",), timeout=1)


def test_ordinary_helpers_of_an_invariant_are_still_proved():
    model = """machine M types T = seq of nat inv t == ok(t) and size[nat](t) < 9;
    functions size[@A](s : seq of @A) : nat == len s;
    ok(x : T) : bool == let y : T = x in size[nat](y) <> 4 and fine(y);
    fine(x : T) : bool == x <> [];
    f(n : nat) : nat == 10 div n pre n > 0; g(n : nat) : nat == if pre_f(n) then f(n) else 0;"""
    assert failures_in(model) == {}


def test_a_recursive_local_function_can_read_the_outer_result():
    model = """functions f(x : nat) r : nat == 1
    post let h : nat -> nat h(n) == if n = 0 then r else h(n - 1) measure n in h(1) = 1;"""
    assert failures_in(model, "model.vdmsl") == {}


def test_a_postcondition_may_not_read_what_init_has_yet_to_assign():
    model = """machine M state x, y : nat; init y := 1 + 1 || put()
    operations put() do x := 1 post y = 2 end"""
    with pytest.raises(InputError, match="'y' may be read before it is given a value"):
        failures_in(model)
    assert (
        failures_in(
            model.replace("||", ";").replace("post y", "post x + 1 = 2 or y~"), only=("*/init/*",)
        )
        == {}
    )


def test_a_local_named_like_the_result_does_not_disturb_a_return():
    model = """machine M state x : nat; init x := 0
    operations go(result : nat) : nat
    do (let result = 1 in return 5) || x := 1 post RESULT = 5 end"""
    assert failures_in(model) == {}


def test_a_loop_over_an_optional_set_of_quotes_needs_no_invariant():
    model = """machine M types Aspect = <red> | <green>; state lit : [set of Aspect]; n : nat;
    invariants small: n <= 3; init lit := nil || n := 0
    operations count() when lit <> nil do n := 0; for all a in set lit do n := 2 * n + 1 end end"""
    assert failures_in(model) == {}


def test_a_pure_call_in_a_precondition_is_not_run_on_the_wrong_state():
    model = """state S of x : nat init s == s = mk_S(0) end
    operations pure level : () ==> nat level() == return x;
    use : () ==> nat use() == return 1 pre level() > 0;
    good : () ==> nat good() == (x := 1; return use());"""
    assert "refuted" not in failures_in(model, "model.vdmsl", timeout=1).values()


def test_only_reports_the_failed_state_invariant_that_a_later_step_assumes():
    model = """state S of x : nat inv s == s.x > 0 init s == s = mk_S(1) end
    operations op : nat ==> real op(n) == (x := n; return 1 / x);"""
    found = failures_in(model, "model.vdmsl", only=("*/op/division",))
    assert found == {"op/invariant/inv_S": "refuted"}


def test_a_call_in_a_pattern_does_not_change_a_variable_within_the_subject():
    model = """state S of q : seq of nat init s == s = mk_S([1, 2]) end
    operations pop() r : nat == (q := []; return 1);
    go() r : nat ==
      cases mk_(q, true): mk_([(pop())] ^ rest, -) -> return len rest, others -> return 0 end
    pre q = [1, 2] post r = 1;"""
    assert failures_in(model, "model.vdmsl") == {}


def test_a_loop_with_cases_of_the_state_needs_no_invariant():
    model = """state S of mode : <day> | <night>  lit : set of nat end
    operations light : set of nat ==> ()
    light(ks) == for all k in set ks do
      cases mode: <day> -> skip, <night> -> lit := lit union {k} end
    post mode = <night> => ks subset lit;"""
    assert failures_in(model, "model.vdmsl") == {}


def test_a_constant_may_be_a_function_by_default():
    model = """machine M constants f : nat -> nat default lambda x : nat & x;
    state y : nat; init y := f(0)"""
    assert [each.status for each in proved(model).results] == ["proved"]

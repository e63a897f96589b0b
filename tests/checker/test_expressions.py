import pytest
from checker.checking import evaluated, loaded, typed, value

from specc._model.printer import show_expr, show_type
from specc._runtime.errors import Undecided, Undefined
from specc._source.spans import Source

MODEL = """
types
  Gate = <open> | <closed>;
  Train = given default 2;
  Even = nat inv n == n mod 2 = 0;
  Point :: x : int  y : int;
  Span :: low : nat  high : nat  inv s == s.low <= s.high;
  Line :: x : bool  text : seq of char;
  Tree = [Node];
  Node :: left : Tree  item : nat  right : Tree;
constants
  ten = five * 2;
  five : nat = 5;
  mixed : seq of (nat | seq of nat | map nat to nat | Point | Line) =
    [1, [7], {1 |-> 8}, mk_Point(1, 2), mk_Line(true, "a")];
functions
  half(n : Even) : nat == n div 2 pre n > 0 post RESULT * 2 = n;
  inc(n : int) : int == n + 1;
  add(a, b : nat) : nat == a + b;
  twice(f : nat -> nat, n : nat) : nat == f(f(n));
  swap[@A, @B](mk_(a, b) : @A * @B) : @B * @A == mk_(b, a);
  count[@T](s : seq of @T) : nat == if s = [] then 0 else 1 + count[@T](tl s)
    pre len s < 9 measure len s;
  size(t : Tree) : nat == cases t: nil -> 0, mk_Node(l, -, r) -> size(l) + 1 + size(r) end;
  other(g : Gate) : Gate post RESULT <> g;
"""


@pytest.fixture(scope="module")
def model():
    return loaded(MODEL)


def table(text):
    return [tuple(map(str.strip, line.split("  -- "))) for line in text.strip().splitlines()]


VALUES = table(r"""
    [0x1F, 1.5e2, 25E-2, ten]  -- [31, 150, 0.25, 10]
    "a\x42\u3042\101\n" = ['a', 'B', 'あ', 'A', '\n']  -- true
    [7 div -2, -7 rem 2, -7 mod 2, 2 ** -1, +3, abs -2, floor -0.5]  -- [-3, -1, 1, 0.5, 3, 2, -1]
    {1 |-> 2, 2 |-> 1} ** 2  -- {1 |-> 1, 2 |-> 2}
    {2 |-> 3} comp {1 |-> 2}  -- {1 |-> 3}
    [1, 2] ++ {2 |-> <a>}  -- [1, <a>]
    [max({1, 3}), min([2, 5]), sum([])]  -- [3, 2, 0]
    let max = 2 in max  -- 2
    [mixed(2)(1), mixed(3)(1), mixed(4).x, mixed(5).x, mixed(1) + 1]  -- [7, 8, 1, true, 2]
    [mixed(i) ++ {1 |-> 0} | i in set {2, 3}]  -- [[0], {1 |-> 0}]
    mu(mixed(4), x |-> 5)  -- mk_Point(5, 2)
    mu(mixed(5), x |-> false)  -- mk_Line(false, "a")
    [is_Point(mixed(4)), is_nat(mixed(2)), is_(3, Even), is_Even(4)]  -- [true, false, false, true]
    narrow_(mixed(1), nat)  -- 1
    [inv_Even(3), inv_Span(mk_Span(2, 1)), is_(mk_Span(2, 1), Span)]  -- [false, false, false]
    [pre_half(0), post_half(4, 2), pre_inc(1)]  -- [false, true, true]
    [pre_(half, 0), pre_(3, 2), pre_(mixed(1), 2)]  -- [false, true, true]
    [twice(inc, 1), (inc comp inc)(1), (inc ** 3)(0)]  -- [3, 3, 3]
    twice(lambda n : nat & n * n, 3)  -- 81
    pre_(inc comp half, 0)  -- false
    let fs : seq of (nat -> nat) = [inc, half] in [f(2) | f in seq fs]  -- [3, 1]
    swap[nat, bool](mk_(1, true))  -- mk_(true, 1)
    [count[char]("abc"), pre_count[nat]([1])]  -- [3, true]
    size(mk_Node(mk_Node(nil, 1, nil), 2, nil))  -- 2
    other(<open>)  -- <closed>
    mk_(Train, Train2)  -- mk_({Train1, Train2}, Train2)
    <a> = <b>  -- false
    let x = 1, x = x + 1 in let x = x * 5 in x  -- 10
    def a = 1; mk_(b, c) = mk_(a, 2) in b + c  -- 3
    def x in set {1, 2} = 2 in x  -- 2
    let k = 2, f(n : nat) : nat == n * k pre n > 0 in [f(3), pre_f(0)]  -- [6, false]
    let k = 2, f : nat -> nat f(n) == if n = 0 then 1 else k * f(n - 1) measure n in f(5)  -- 32
    let f : nat -> nat -> nat f(a)(b) == if a = 0 then b else f(a - 1)(b + 2) in f(2)(1)  -- 5
    let same[@T](x : @T) : @T == x in mk_(same[nat](1), same[bool](true))  -- mk_(1, true)
    let pick(g : Gate) : Gate post RESULT <> g in pick(<closed>)  -- <open>
    let x in set {3, 1, 2} be st x > 1 in x  -- 2
    iota mk_(a, -) in set {mk_(1, 2), mk_(3, 4)} & a = 3  -- mk_(3, 4)
    iota {a, b} in set {{1, 2}, {3}} & a <> b  -- {1, 2}
    exists1 {a, b} in set {{1, 2}} & a <> b  -- true
    forall mk_(a, 1) in set {mk_(1, 1), mk_(0, 2)} & a = 1  -- true
    {a | [a, a] in set {[1, 1], [2, 3]}}  -- {1}
    {mk_(a, b) | {a, b} in set {{1, 2}}}  -- {mk_(1, 2), mk_(2, 1)}
    {c + a | c in set {10}, {a} in set {{1}, {2, 3}}}  -- {11}
    [a | {a, 0} in seq [{0, 5}, {1}, {0, 2}]]  -- [5, 2]
    [x * 2 | x in seq [3, 1, 3] & x > 1]  -- [6, 6]
    {g |-> g = <open> | g : Gate}  -- {<closed> |-> false, <open> |-> true}
    cases 3: 1, 2 -> <low>, (1 + 2) -> <three>, others -> <high> end  -- <three>
    cases -1: -1 -> true, - -> false end  -- true
    cases "abc": "a" ^ t -> t end  -- "bc"
    cases [1, 2, 3]: [] -> [], [h] ^ m ^ [l] -> [l] ^ m ^ [h] end  -- [3, 2, 1]
    let a ^ b = [1, 2, 3, 4, 5] in [a, b]  -- [[1, 2, 3], [4, 5]]
    let a ^ b = [1, 2] in [a, b]  -- [[1], [2]]
    let a ^ [0] ^ b = [1, 2, 0] in [a, b]  -- [[1, 2], []]
    {len a | a ^ - in set {[1, 2, 3]}}  -- {1, 2}
    let a union b = {1, 2, 3, 4} in [a, b]  -- [{1, 2}, {3, 4}]
    let {x} union rest = {2, 1} in mk_(x, rest)  -- mk_(1, {2})
    let {1 |-> v} munion rest = {1 |-> 5, 2 |-> 6} in mk_(v, rest)  -- mk_(5, {2 |-> 6})
    let {k |-> 6, - |-> -} = {1 |-> 5, 2 |-> 6} in k  -- 2
    let a munion b = {1 |-> 5, 2 |-> 6} in [a, b]  -- [{1 |-> 5}, {2 |-> 6}]
    cases {1}: {} -> 0, {-, -} -> 2, {-} -> 1 end  -- 1
    [cases m: mk_Point(-, y) -> y, [n] -> n, others -> 0 end | m in seq mixed]  -- [0, 7, 0, 2, 0]
    (lambda mk_(a, a) : nat * nat, - : bool & a)(mk_(2, 2), true)  -- 2
""")


@pytest.mark.parametrize(("text", "expected"), VALUES)
def test_value(model, text, expected):
    assert evaluated(model, text) == expected


@pytest.mark.parametrize(("text", "expected"), VALUES)
def test_what_is_printed_reads_back_with_the_same_value(model, text, expected):
    if "pre_(" in text:
        return  # A lambda is printed without its precondition.
    printed = show_expr(model.expression(Source("typed", text)))
    assert evaluated(model, printed) == expected


@pytest.mark.parametrize(
    ("text", "kind"),
    table("""
        half(3)  -- subtype
        add(0 - 1, 1)  -- subtype
        mk_Span(2, 1)  -- subtype
        mu(mk_Span(1, 1), low |-> 2)  -- subtype
        let n : nat1 = 0 in n  -- subtype
        mixed(2) + 1  -- subtype
        mixed(1).x  -- subtype
        1.5 div 1  -- subtype
        2 ** 0.5  -- subtype
        twice(lambda n : int & n - 1, 0)  -- subtype
        cases 3: 1 -> 1 end  -- cases
        let [a] = [1, 2] in a  -- pattern
        def x in set {1} = 2 in x  -- pattern
        undefined  -- unreachable
        undefined.x.#2(1)  -- unreachable
        let f(n : nat) : nat == n post RESULT > n in f(1)  -- unreachable
    """),
)
def test_what_has_no_value(model, text, kind):
    with pytest.raises(Undefined) as caught:
        evaluated(model, text)
    assert caught.value.kind == kind


@pytest.mark.parametrize("text", ["inc = inc", "is_(inc, nat -> nat1)"])
def test_what_cannot_be_told_of_a_function(model, text):
    with pytest.raises(Undecided):
        evaluated(model, text)


@pytest.mark.parametrize(
    ("text", "expected"),
    table("""
        five + 1  -- nat1
        five - 1  -- int
        five * 2  -- nat
        five / 1  -- real
        five div -1  -- int
        -1 mod five  -- nat
        -1 rem five  -- int
        five ** five  -- nat
        five ** inc(1)  -- real
        sum({1})  -- nat
        {inc(1), ..., 5}  -- set of int
        tl [1]  -- seq of nat1
        {1} \\ {2}  -- set of nat1
        {1 |-> 1} ++ {2 |-> 1}  -- map nat1 to nat1
        {1 |-> 1, 2 |-> 1}  -- map nat1 to nat1
        mk_Point(1, 2)  -- Point
    """),
)
def test_inferred_type(model, text, expected):
    assert show_type(model.expression(Source("typed", text)).type) == expected


def test_cases_on_literals_is_a_chain_of_equalities():
    expr = typed("cases g: <a>, <b> -> 1, <c> -> 2 end", "state g : <a> | <b> | <c>")
    assert show_expr(expr) == "if g = <a> or g = <b> then 1 else if g = <c> then 2 else undefined"


def test_a_local_never_hides_the_state_or_another_local():
    expr = typed("forall n in set {n} & exists n in set {n} & n = 1", "state n : nat")
    assert show_expr(expr) == "forall n' in set {n} & exists n'2 in set {n'} & n'2 = 1"


def test_an_invariant_may_pass_its_subject_as_its_own_type():
    model = "types T = nat inv x == small(x) functions small(x : T) : bool == x < 5"
    assert value("[is_T(4), is_T(5)]", model) == "[true, false]"


def test_a_hundred_brackets_and_long_chains_work():
    assert value("(" * 100 + "1" + ")" * 100) == "1"
    assert value(" + ".join(["1"] * 500)) == "500"
    assert value(" and ".join(["true"] * 3000)) == "true"

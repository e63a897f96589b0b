"""Models built from nodes, deeper and more shared than any source text would be."""

import pytest

from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.declarations import Machine, Operation
from specc._model.operators import Op
from specc._runtime.runtime import Outcome, Runtime
from specc._runtime.values import TRUE

DEPTH = 2000
X = e.Variable("x", t.INT)
ONE = build.integer(1)


def plus(a, b):
    return build.apply(Op.ADD, t.INT, a, b)


def named(name):
    return e.Var(name, type=t.INT)


def evaluate(expr, **variables):
    return Runtime(Machine("M")).evaluate(expr, variables)


def test_deep_operators():
    expr = named("x")
    for _ in range(DEPTH):
        expr = build.apply(Op.DIV, t.INT, plus(ONE, expr), ONE)
    assert evaluate(expr, x=5) == DEPTH + 5


def test_deep_lets():
    expr = named(f"x{DEPTH}")
    for n in reversed(range(DEPTH)):
        expr = build.let(f"x{n + 1}", plus(named(f"x{n}"), ONE), expr)
    assert evaluate(expr, x0=0) == DEPTH


def test_deep_quantifiers():
    expr = build.relation(Op.EQUAL, named("x0"), named("x"))
    for n in range(300):
        expr = build.forall([e.Bind(f"x{n}", t.INT, build.set_of(ONE))], expr)
    assert evaluate(expr, x=1) is TRUE


def test_many_binds():
    binds = [e.Bind(f"x{n}", t.INT, build.set_of(build.integer(n))) for n in range(40)]
    assert evaluate(build.exists(binds, build.relation(Op.LESS, named("x3"), named("x39")))) is TRUE


def test_shared_nodes_are_not_compiled_once_for_each_path():
    expr = named("x")
    for n in range(200):
        test = build.relation(Op.LESS, named("x"), build.integer(n))
        expr = e.If(test, plus(expr, ONE), expr, type=t.INT)
    assert evaluate(expr, x=150) == 150 + 49


def test_shared_nodes_see_the_scope_of_each_use():
    shared = named("x")
    for _ in range(100):
        shared = plus(shared, ONE)
    both = plus(build.let("x", ONE, shared), build.let("x", build.integer(2), shared))
    assert evaluate(both) == 203


@pytest.mark.parametrize("returns_inside", [False, True])
def test_deep_statements_keep_locals_state_and_returns(returns_inside):
    count = e.Variable("count", t.INT)
    body = s.Return(build.var(count)) if returns_inside else s.SKIP
    for n in range(500):
        step = (s.Assign(count, plus(build.var(count), ONE)), s.Assign(X, build.var(count)), body)
        bind = e.Bind(f"i{n}", t.INT, build.set_of(ONE))
        loop = s.ForEach(bind, e.Variable("done", t.SetOf(t.INT)), None, s.Block(step))
        body = s.Branch(build.TRUE, loop, s.SKIP)
    ending = s.Return(plus(build.var(count), ONE))
    operation = Operation("op", (), t.INT, body=s.Local(count, ONE, s.Block((body, ending))))
    outcomes = Runtime(Machine("M", state=(X,))).run(operation, (), (0,))
    assert outcomes.found == [Outcome((501,), 501 if returns_inside else 502)]


def test_names_and_strings_are_never_code():
    hostile = "x): pass\n#0\n{0}'\""
    text = e.Literal(hostile, type=t.STRING)
    assert evaluate(build.let(hostile, text, e.Var(hostile, type=t.STRING))) == tuple(hostile)

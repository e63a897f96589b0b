"""Products and quotients of unknowns as plain functions, of which only their order is known.

Much non-linear reasoning in engineering is monotonicity and bounds, which Z3 finds at once this
way and hardly at all under quantifiers with real multiplication. The axioms are true of the real
operators, so a proof with them is a proof.
"""

from collections.abc import Iterator, Sequence

from specc._smt import terms
from specc._smt.arithmetic import at_most, between, is_nonlinear, less, multiply
from specc._smt.terms import ONE, ZERO, Sort, Symbol, Term, and_, equal, implies

_NAMES = {"*": "times", "/": "over", "div": "quotient", "mod": "remainder", "square": "square"}
_MOST_BOUNDS = 8


def by_monotonicity(formulas: Sequence[Term], *, jointly: bool) -> tuple[list[Term], list[Term]]:
    """The formulas rewritten, and the axioms for the functions that they now use.

    `jointly` compares any two products, and not only those that have a factor in common.
    """
    symbols: dict[tuple[str, Sort], Symbol] = {}
    rewritten: dict[Term, Term] = {}

    def rewrite(term: Term) -> Term:
        if term not in rewritten:
            op, arguments = term.op, tuple(map(rewrite, term.arguments))
            if isinstance(op, str) and is_nonlinear(term):
                if op == "*" and arguments[0] is arguments[1]:
                    op, arguments = "square", arguments[:1]
                made = Symbol(
                    f"{_NAMES[op]}.{term.sort.name}", (term.sort,) * len(arguments), term.sort
                )
                op = symbols.setdefault((op, term.sort), made)
            rewritten[term] = terms.make(op, arguments, term.sort, term.payload)
        return rewritten[term]

    result = [rewrite(formula) for formula in formulas]
    limits = {term.arguments[1].number or 0 for term in rewritten if term.op == "<="}
    bounds = [terms.numeral(limit) for limit in sorted(limits) if limit > 1][:_MOST_BOUNDS]
    axioms = [
        axiom
        for (op, _), symbol in symbols.items()
        for axiom in _axioms(op, symbol, bounds, jointly)
    ]
    return result, axioms


def _axioms(op: str, f: Symbol, bounds: Sequence[Term], jointly: bool) -> Iterator[Term]:
    """None of them mentions a new product or quotient, so instantiation comes to an end."""
    a, b, c, d = (terms.variable(index, f.result) for index in range(4))

    def axiom(triggers: Sequence[Term], *facts: Term) -> Term:
        body = terms.triggered(and_(*facts), triggers)
        return terms.forall(terms.ordered(body.free), body)

    def capped(factor: Term, other: Term, product: Term) -> Iterator[Term]:
        for bound in bounds:
            small = and_(between(ZERO, factor, bound), at_most(ZERO, other))
            yield implies(small, at_most(product, multiply(bound, other)))

    if op == "square":
        natural = implies(at_most(ONE, a), at_most(a, f(a)))
        zero = equal(equal(a, ZERO), equal(f(a), ZERO))
        yield axiom([f(a)], at_most(ZERO, f(a)), zero, natural, *capped(a, a, f(a)))
        yield axiom([f(a), f(b)], implies(and_(at_most(ZERO, a), less(a, b)), less(f(a), f(b))))
        return
    compared = [(c, d)] if jointly else [(c, b), (a, d)]
    positive = and_(at_most(ZERO, a), less(ZERO, b))
    signs = implies(positive, at_most(ZERO, f(a, b)))
    if op == "mod":
        yield axiom(
            [f(a, b)], implies(less(ZERO, b), and_(at_most(ZERO, f(a, b)), less(f(a, b), b)))
        )
    elif op == "*":
        zero = equal(terms.or_(equal(a, ZERO), equal(b, ZERO)), equal(f(a, b), ZERO))
        yield axiom([f(a, b)], signs, zero, *capped(a, b, f(a, b)), *capped(b, a, f(a, b)))
        for x, y in compared:
            grows = and_(between(ZERO, a, x), between(ZERO, b, y))
            yield axiom([f(a, b), f(x, y)], implies(grows, at_most(f(a, b), f(x, y))))
        yield axiom([f(a, b), f(b, a)], equal(f(a, b), f(b, a)))
    else:
        shrinks = implies(and_(at_most(ZERO, a), at_most(ONE, b)), at_most(f(a, b), a))
        zero = implies(and_(equal(a, ZERO), less(ZERO, b)), equal(f(a, b), ZERO))
        yield axiom([f(a, b)], signs, shrinks, zero)
        for x, y in compared:
            grows = and_(between(ZERO, a, x), less(ZERO, y), at_most(y, b))
            yield axiom([f(a, b), f(x, y)], implies(grows, at_most(f(a, b), f(x, y))))

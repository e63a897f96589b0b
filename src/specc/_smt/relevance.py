"""Hypotheses that a first attempt leaves out, because they cost much and are seldom needed."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from specc._model.build import is_true
from specc._model.calls import closure, dependencies, invariants_in, parts_of
from specc._model.declarations import Clause, Constant, Function
from specc._model.expressions import Binder, Expr
from specc._model.traversal import free_names, walk
from specc._model.types import Type
from specc._obligations.obligation import Assume, Declare, Step, expression_of
from specc._smt.terms import Symbol, Term, count_uses

_MOST_QUANTIFIERS_IN_A_LIGHT_TYPE = 3
_MOST_VARIABLES_IN_A_LIGHT_CLAUSE = 1


def is_lemma(step: Step) -> bool:
    if not isinstance(step, Assume) or is_true(step.condition):
        return False
    return any(fact.kind in ("lemma", "machine") for fact in step.needs)


def is_heavy(step: Step) -> bool:
    if isinstance(step, Declare):
        return step.domain is None and _is_heavy_type(step.variable.type)
    return isinstance(step, Assume) and step.clause is not None and _is_heavy_clause(step.clause)


def connected(steps: Sequence[Step], goal: Expr) -> list[Step]:
    """Without the assumptions about constants that nothing else leads to."""
    assumptions = {step: constants_of(step) for step in steps if _is_about_constants(step)}
    if not assumptions:
        return list(steps)
    read = unknown_constants(goal).union(*(constants_of(s) for s in steps if s not in assumptions))
    while reached := [step for step, own in assumptions.items() if not own or own & read]:
        read = read.union(*map(assumptions.pop, reached))
    return [step for step in steps if step not in assumptions]


def _is_about_constants(step: Step) -> bool:
    """And only about those that a counterexample can leave at their defaults."""
    if not (isinstance(step, Assume) and step.clause) or free_names(step.condition):
        return False
    return all(constant.default for constant in constants_of(step))


@lru_cache(maxsize=4096)
def constants_of(step: Step) -> frozenset[Constant]:
    return unknown_constants(expression_of(step))


def unknown_constants(expr: Expr) -> frozenset[Constant]:
    used = dependencies(expr)
    typed = invariants_in(*(each.type for each in used if isinstance(each, Constant)))
    found = (*used, *closure(typed))
    return frozenset(each for each in found if isinstance(each, Constant) and each.value is None)


def nearby(steps: Sequence[Step], goal: Expr) -> list[Step]:
    """The steps that give the goal's variables their values, or say something simple of them."""
    names = _with_sources(steps, free_names(goal))
    kept = {
        id(step)
        for step in steps
        if isinstance(step, Assume)
        and not is_heavy(step)
        and not (free_names(step.condition) and names.isdisjoint(free_names(step.condition)))
    }
    read = (free_names(s.condition) for s in steps if isinstance(s, Assume) and id(s) in kept)
    names = _with_sources(steps, names.union(*read))
    return [step for step in steps if id(step) in kept or _name(step) in names]


def _name(step: Step) -> str | None:
    return None if isinstance(step, Assume) else step.name


def _with_sources(steps: Sequence[Step], names: Collection[str]) -> set[str]:
    found = set(names)
    for step in reversed(steps):
        if _name(step) in found:
            found |= free_names(expression_of(step))
    return found


def _binders(roots: list[Expr]) -> list[Binder]:
    return [node for node in walk(*roots) if isinstance(node, Binder)]


@lru_cache(maxsize=1024)
def _is_heavy_type(type_: Type) -> bool:
    parts = [part for each in closure(invariants_in(type_)) for part in parts_of(each)]
    return len(_binders(parts)) > _MOST_QUANTIFIERS_IN_A_LIGHT_TYPE


@lru_cache(maxsize=4096)
def _is_heavy_clause(clause: Clause) -> bool:
    called = (each for each in dependencies(clause.condition) if isinstance(each, Function))
    binders = _binders([clause.condition, *(part for each in called for part in parts_of(each))])
    return sum(len(binder.binds) for binder in binders) > _MOST_VARIABLES_IN_A_LIGHT_CLAUSE


def in_focus(
    hypotheses: list[Term], goal: Term, aggregates: Collection[Symbol | str]
) -> list[Term]:
    def mentioned(formula: Term) -> set[Term]:
        return {each for each in count_uses([formula]) if each.op in aggregates and not each.free}

    wanted = mentioned(goal)
    return [hypothesis for hypothesis in hypotheses if mentioned(hypothesis) <= wanted]

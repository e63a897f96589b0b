"""A goal as separate claims, without those that a hypothesis already states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from specc._smt import terms
from specc._smt.terms import Term

_MOST_CLAUSES = 400


@dataclass(frozen=True)
class _Clause:
    """For all `variables`, one of `literals` holds."""

    variables: tuple[Term, ...]
    literals: tuple[Term, ...]

    def term(self) -> Term:
        return terms.forall(self.variables, terms.any_of(self.literals))


def open_claims(hypotheses: Sequence[Term], goal: Term) -> list[Term]:
    """Claims that together with the hypotheses give the goal."""
    stated: dict[Term, list[frozenset[Term]]] = {}
    for hypothesis in hypotheses:
        for clause in _clauses(hypothesis):
            if clause.literals:
                stated.setdefault(clause.literals[-1], []).append(frozenset(clause.literals))

    def is_stated(clause: _Clause) -> bool:
        own = set(clause.literals)
        return any(other <= own for literal in own for other in stated.get(literal, ()))

    return list(dict.fromkeys(each.term() for each in _clauses(goal) if not is_stated(each)))


def _clauses(formula: Term) -> list[_Clause]:
    done: list[_Clause] = []
    pending = [_Clause((), (formula,))]
    while pending:
        clause = pending.pop()
        parts = _split(clause) if len(done) + len(pending) < _MOST_CLAUSES else None
        if parts is None:
            done.append(clause)
        else:
            pending.extend(reversed(parts))
    return done


def _disjuncts(literal: Term) -> Iterator[Term]:
    negated = literal.arguments[0] if literal.op == "not" else None
    if literal.op == "or":
        yield from (part for each in literal.arguments for part in _disjuncts(each))
    elif negated and negated.op == "and":
        yield from (part for each in negated.arguments for part in _disjuncts(terms.not_(each)))
    else:
        yield literal


def _split(clause: _Clause) -> list[_Clause] | None:
    """Opens the last literal, which is the conclusion. The premises stay as they are."""
    *premises, last = clause.literals
    negated = last.arguments[0] if last.op == "not" else None

    def ending(*literals: Term, variables: tuple[Term, ...] = ()) -> _Clause:
        flat = (part for literal in literals for part in _disjuncts(literal))
        return _Clause(clause.variables + variables, (*premises, *flat))

    if last.op == "or" or (negated and negated.op == "and"):
        return [ending(last)]
    if last.op == "and":
        return [ending(part) for part in last.arguments]
    if negated and negated.op == "or":
        return [ending(terms.not_(part)) for part in negated.arguments]
    quantifier = (
        last if last.op == "forall" else negated if negated and negated.op == "exists" else None
    )
    if quantifier and set(clause.variables).isdisjoint(quantifier.arguments[:-1]):
        body = quantifier.arguments[-1]
        return [ending(terms.not_(body) if negated else body, variables=quantifier.arguments[:-1])]
    return None

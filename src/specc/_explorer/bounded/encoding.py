"""The prover's encoder, for a machine that is run at fixed constants."""

from dataclasses import replace

from specc._finite.domains import Domains
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.bounds import is_finite
from specc._model.declarations import Machine
from specc._smt import terms
from specc._smt.encoder import Encoder, Env
from specc._smt.mode import Mode
from specc._smt.symbolic import Sym, as_seq

_MOST_VALUES_LISTED = 32


class RunEncoder(Encoder):
    """Reads the model as running does. It trusts no function's contract, as nothing is proved."""

    def __init__(self, machine: Machine, mode: Mode, domains: Domains) -> None:
        super().__init__(machine, mode, frozenset())
        if not mode.scope:
            domains.lend_to(self, _MOST_VALUES_LISTED)

    def value(self, expr: e.Expr, env: Env) -> Sym:
        match expr:
            case e.Binder(e.Form.CHOICE, (bind,)) if bind.domain or is_finite(bind.type):
                binds = (replace(bind, domain=bind.domain and build.members_of(bind.domain)),)
                listing = replace(expr, form=e.Form.SEQ, binds=binds, type=t.SeqOf(expr.type))
                return as_seq(self.theory, super().value(listing, env)).at(terms.ONE)
        return super().value(expr, env)

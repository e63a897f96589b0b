"""Random rules over pairs of rows, some of whose parts are undefined for some rows."""

TABLES = """
types
  Row :: k : nat  spare : [nat]  ends : set of nat  way : seq of nat;
  Small = nat inv n == n < 5;
state
  m : map nat to Row;
  link : map nat to nat;
  S : set of nat;
  s : seq of nat;
functions
  same(u, v : int) : bool == u = v;
  wary(u, v : int) : bool == u = v pre u <> 3 and v <> 4;
  fussy(u, v : int) : bool == u = v pre u + v <> 5;
  proud(u, v : int) : bool == u = v post RESULT or u <> v + 3;
  small(u : Small, v : int) : bool == u = v;
  lazy(u, v : int) : bool == u = 1;
  half(u : int) : int == if u < 2 then 0 else 1 + half(u - 2) measure abs u;
definitions
  linked(u, v : int) == u in set dom link and link(u) = v;
  upto(u : int) == {1, ..., u};
init
  m := {|->} || link := {|->} || S := {} || s := []
"""
_DOMAINS = [
    *("set dom m", "set dom m", "set S", "seq s", "set elems s", "set rng link", "set inds s"),
    *("set {0, ..., 5}", "set dom m \\ {2}", "set {n | n in set S & n <> 1}"),
]
_RULES = [
    "forall a in {0}, b in {1} & {ab}",
    "exists a in {0}, b in {1} & {ab}",
    "exists1 a in {0}, b in {1} & {ab}",
    "exists a in {0}, b in {1}, c in {2} & {abc}",
    "exists a in {0}, b in {1}, c : Small & {abc}",
    "{{mk_(a, b) | a in {0}, b in {1} & {ab}}}",
    "{{mk_(a, b, c) | a in {0}, b in {1}, c in {2} & {abc}}}",
    "{{a |-> forall b in {1} & {ab} | a in {0}}}",
    "[forall b in set S \\ {{a}} & {ab} | a in {0}]",
    "[exists1 b in set S \\ {{a}} & {ab} | a in {0}]",
    "[exists b in {1} & {ab} | a in {0}]",
    "[[b | b in {1} & {ab}] | a in {0}]",
    "[let b in {1} be st {ab} in b | a in {0}]",
    "{{iota b in {1} & {ab} | a in {0}}}",
    "[{{b |-> c | b in {1}, c in {2} & {abc}}} | a in {0}]",
]
_NUMBERS = [
    "{0}",
    "{0}",
    "{0} mod 3",
    "m({0}).k",
    "m({0}).k",
    "half({0})",
    "card dom (link :> {{{0}}})",
]
_RISKY_NUMBERS = ["link({0})", "hd m({0}).way", "(6 div {0})", "(m({0}).spare + 0)", "s({0})"]
_SETS = ["m({0}).ends", "elems m({0}).way", "{{{0}, 2}}", "upto({0})", "{{{0}, ..., 3}}"]
_GUARDS = ["{0} in set dom m", "{0} in set rng link", "{0} <> 2", "m({0}).spare <> nil", "{0} > 0"]
_ATOMS = [
    *["{u} = {v}", "{u} <> {v}"] * 3,
    *("{u} < {v}", "{u} + {v} = 4", "{u} div {v} = 1", "link({u} + {v}) = 1"),
    *("{u} in set {V}", "{u} not in set {V}", "{U} subset {V}", "{U} = {V}"),
    *("{U} inter {V} = {{}}", "{{}} <> {U} inter {V}", "card ({U} inter {V}) < 1"),
    *("card ({U} inter {V}) <= 1", "mk_({u}, {v}) = mk_({v}, 1)"),
    *(
        "(exists z in set {U} & z = {v} and 6 div z > 1)",
        "(forall z in set {U} & z not in set {V})",
    ),
    *("(exists z in set {U} & 6 div z = {v})", "(forall z in set {U} inter {V} & 6 div z > 2)"),
    *(
        f"{name}({{u}}, {{v}})"
        for name in ("same", "wary", "fussy", "proud", "small", "lazy", "linked")
    ),
    *("(let w = {u} in w = {v})", "(let - = {u} div {v} in {u} = {v})"),
    "(cases {u}: 1 -> {v} = 2, 2, 3, 0 -> false, ({v}) -> true end)",
]
_COMPOUNDS = [
    *["({0} and {1})"] * 4,
    *("({0} or {1})", "({0} => {1})", "(not {0})", "({0} <=> {1})", "(if {0} then {1} else {2})"),
]


class Conditions:
    def __init__(self, random):
        self._random = random
        self._pick = random.choice

    def rule(self):
        domains = [self._pick(_DOMAINS) for _ in range(3)]
        ab, abc = self._condition("ab", 2), self._condition("abc", 2)
        return self._pick(_RULES).format(*domains, ab=ab, abc=abc)

    def state(self):
        whole = self._random.random() < 0.6
        keys = range(7) if whole else self._some(5)
        rows = (
            f"{key} |-> mk_Row({self._pick(range(4))}, {self._pick(['nil', 1, 2, 3, 4])},"
            f" {{{str(self._some(2))[1:-1]}}}, {self._some(3)})"
            for key in keys
        )
        links = (f"{key} |-> {self._pick(range(5))}" for key in keys)
        return {
            "m": f"{{{', '.join(rows) or '|->'}}}",
            "link": f"{{{', '.join(links) or '|->'}}}",
            "S": f"{{{str(self._some(5))[1:-1]}}}",
            "s": str(self._some(4) + self._some(2)),
        }

    def _some(self, most):
        return self._random.sample(range(7), self._random.randint(0, most))

    def _condition(self, names, depth):
        if depth and self._random.random() < 0.7:
            parts = [self._condition(names, depth - 1) for _ in range(3)]
            return self._pick(_COMPOUNDS).format(*parts)
        x, y = self._random.sample(names, 2)
        if self._random.random() < 0.15:
            return self._pick(_GUARDS).format(x)
        u, v = (self._pick(_NUMBERS * 3 + _RISKY_NUMBERS).format(name) for name in (x, y))
        first, second = (self._pick(_SETS).format(name) for name in (x, y))
        return self._pick(_ATOMS).format(u=f"({u})", v=f"({v})", U=first, V=second)

"""Well-typed random expressions over the whole language. Some are undefined.

A type is its name, or a tuple of a constructor and types.
"""

import re
from itertools import count

from generated.random_text import Text

TYPES = """
types
  Colour = <red> | <green> | <blue>;
  Small = nat inv n == n <= 3;
  Point :: x : int  y : Small;
  Span :: low : int  high : int inv s == s.low <= s.high;
  Shape = Point | Span;
  Mixed = int | bool | Colour;
"""
FUNCTIONS = """
functions
  twice(n : int) : int == 2 * n post RESULT = n + n;
  half(n : int) : int == n div 2 pre n mod 2 = 0;
  triangle(n : nat) : nat == if n = 0 then 0 else n + triangle(n - 1) measure n;
"""

LITERALS = {
    "bool": ["false", "true"],
    "int": ["0", "1", "2", "3", "7", "(-1)", "(-2)", "(-7)"],
    "nat": ["0", "1", "2", "3", "5"],
    "Small": ["0", "1", "2", "3"],
    "real": ["0", "1", "0.5", "2.5", "(-1.5)", "(-2)", "(1 / 3)"],
    "char": ["'a'", "'b'", "'あ'"],
    "Colour": ["<red>", "<green>", "<blue>"],
    "token": ["mk_token(1)", "mk_token(2)", 'mk_token("a")', "mk_token(<red>)"],
    "Point": ["mk_Point(0, 0)", "mk_Point(1, 2)", "mk_Point(-1, 2)"],
    "Span": ["mk_Span(0, 0)", "mk_Span(1, 2)", "mk_Span(-1, 3)"],
    "Shape": ["mk_Point(1, 2)", "mk_Span(1, 2)", "mk_Span(0, 0)"],
    "Mixed": ["0", "1", "true", "false", "<red>"],
}
_FINITE = ["bool", "Colour", "Small", ("opt", "Colour"), ("set", "bool"), ("pair", "bool", "Small")]
_SPELLINGS = {
    "set": "(set of {})",
    "seq": "(seq of {})",
    "map": "(map {} to {})",
    "pair": "({} * {})",
    "opt": "[{}]",
}

# In a rule, `«type»` is an operand, and `«type; x: type»` one that also sees the local x. T and U
# are the parts of the wanted type, R is that type itself, A and B are any types, F is a finite
# one, and `‹type›` spells a type. The locals are x, y and z, written `%x`.
_ANY = """
if «bool» then «R» else «R»
let %x = «A» in «R; x: A»
let %x : ‹R› = «R» in %x
let mk_(%x, %y) = «pair A B» in «R; x: A; y: B»
let mk_Point(%x, -) = «Point» in «R; x: int»
let %x in set «set A» be st «bool; x: A» in «R; x: A»
let %x in set «set R» in %x
iota %x in set «set R» & «bool; x: R»
cases «Colour»: <red> -> «R», <green>, <blue> -> «R» end
cases «int»: 0 -> «R», 1, 2 -> «R», %x -> «R; x: int» end
cases «Small»: 0 -> «R», («Small») -> «R», 3 -> «R» end
cases «Shape»: mk_Point(%x, 0) -> «R; x: int», mk_Span(%x, %x) -> «R; x: int», others -> «R» end
cases «seq A»: [] -> «R», [%x] -> «R; x: A», [-] ^ %y -> «R; y: seq A» end
cases «set A»: {} -> «R», {%x} -> «R; x: A», others -> «R» end
cases «opt A»: nil -> «R», others -> «R» end
hd «seq R»
(«seq R»)(«nat»)
(«map A R»)(«A»)
let %x = «map A R», %y = «A» in if %y in set dom %x then %x(%y) else «R»
let %x : ‹opt R› = «opt R» in if %x = nil then «R» else %x
(«pair R A»).#1
(«pair A R»).#2
(lambda %x : ‹A› & «R; x: A»)(«A»)
"""
_RULES = {
    "bool": """
        not «bool» ¦ «bool» and «bool» ¦ «bool» or «bool» ¦ «bool» => «bool» ¦ «bool» <=> «bool»
        «A» = «A» ¦ «A» <> «A» ¦ «int» < «int» ¦ «int» <= «int» ¦ «real» > «real» ¦ «real» >= «int»
        «A» in set «set A» ¦ «A» not in set «set A» ¦ «real» in set «set int»
        «set A» subset «set A» ¦ «set A» psubset «set A»
        forall %x in set «set A» & «bool; x: A» ¦ exists %x in set «set A» & «bool; x: A»
        exists1 %x in set «set A» & «bool; x: A» ¦ forall %x in seq «seq A» & «bool; x: A»
        forall %x, %y in set «set A» & «bool; x: A; y: A»
        exists %x in set «set A», %y in set «set B» & «bool; x: A; y: B»
        forall mk_(%x, %y) in set «set (pair A B)» & «bool; x: A; y: B»
        forall %x : ‹F› & «bool; x: F» ¦ exists %x : ‹F› & «bool; x: F»
        exists1 %x : ‹F› & «bool; x: F» ¦ exists %x : nat & %x < «int» and «bool; x: nat»
        is_nat(«real») ¦ is_int(«Mixed») ¦ is_bool(«Mixed») ¦ is_Point(«Shape»)
        is_(«int», Small) ¦ is_(«set int», set of nat) ¦ is_(«seq Mixed», seq1 of int)
        is_(«map int int», inmap int to nat) ¦ pre_half(«int»)
    """,
    "int": """
        «int» + «int» ¦ «int» - «int» ¦ «int» * «int» ¦ - «int» ¦ floor «real» ¦ «nat» ¦ «Small»
        «int» div «int» ¦ «int» rem «int» ¦ «int» mod «int» ¦ «int» ** «Small»
        sum(«set int») ¦ sum(«seq int») ¦ max(«set int») ¦ min(«set int») ¦ max(«seq int»)
        («Point»).x ¦ («Span»).high ¦ twice(«int») ¦ half(«int»)
        let %x : Mixed = «Mixed» in if is_int(%x) then %x else «int»
    """,
    "nat": """
        card «set A» ¦ len «seq A» ¦ abs «int» ¦ «nat» + «nat» ¦ «nat» * «Small» ¦ «int» mod 3
        triangle(«Small») ¦ let %x : nat = «int» in %x
    """,
    "Small": "«int» mod 4 ¦ («Point»).y ¦ let %x : Small = «nat» in %x",
    "real": """
        «real» + «real» ¦ «real» - «real» ¦ «real» * «real» ¦ «real» / «real» ¦ «int» / «int»
        abs «real» ¦ - «real» ¦ «int» ¦ «real» ** («Small» - 1) ¦ sum(«seq real») ¦ min(«set real»)
    """,
    "token": "mk_token(«A»)",
    "Point": "mk_Point(«int», «Small») ¦ mu(«Point», x |-> «int») ¦ mu(«Point», y |-> «nat»)",
    "Span": "mk_Span(«int», «int») ¦ mu(«Span», high |-> «int»)",
    "Shape": "«Point» ¦ «Span»",
    "Mixed": "«int» ¦ «bool» ¦ «Colour»",
    "opt": "«T»",
    "pair": "mk_(«T», «U»)",
    "set": """
        {«T»} ¦ {«T», «T», «T»} ¦ «R» union «R» ¦ «R» inter «R» ¦ «R» \\ «R»
        dunion «set R» ¦ dinter «set R» ¦ elems «seq T» ¦ dom «map T A» ¦ rng «map A T»
        {%x | %x in set «R» & «bool; x: T»} ¦ {«T; x: A» | %x in set «set A»}
        {«T; x: A; y: B» | %x in set «set A», %y in set «set B» & «bool; x: A; y: B»}
        {«T; x: F» | %x : ‹F› & «bool; x: F»}
    """,
    ("set", "int"): "{«int», ..., «int»} ¦ {«real», ..., «real»} ¦ inds «seq A»",
    "seq": """
        [«T»] ¦ [«T», «T»] ¦ «R» ^ «R» ¦ tl «R» ¦ reverse «R» ¦ conc «seq R»
        («R»)(«int», ..., «int») ¦ «R» ++ {«nat» |-> «T»} ¦ «R» ++ «map nat T»
        [«T; x: A» | %x in seq «seq A»] ¦ [%x | %x in seq «R» & «bool; x: T»]
        [«T; x: int» | %x in set «set int» & «bool; x: int»]
    """,
    "map": """
        {«T» |-> «U»} ¦ {«T» |-> «U», «T» |-> «U»} ¦ «R» ++ «R» ¦ «R» munion «R» ¦ merge «set R»
        «set T» <: «R» ¦ «set T» <-: «R» ¦ «R» :> «set U» ¦ «R» :-> «set U»
        inverse «map U T» ¦ «map A U» comp «map T A» ¦ «R» comp («map T T» ** «Small»)
        {%x |-> «U; x: T» | %x in set «set T»}
        {«T; x: A» |-> «U; x: A» | %x in set «set A» & «bool; x: A»}
    """,
}
_MATHEMATICS = {
    "int": "round(«real») ¦ ceiling(«real»)",
    "real": """
        pi ¦ sin(«real») ¦ cos(«real») ¦ tan(«real») ¦ asin(«real») ¦ acos(«real») ¦ atan(«real»)
        atan2(«real», «real») ¦ radians(«real») ¦ degrees(«real») ¦ sqrt(«real») ¦ exp(«real»)
        ln(«real») ¦ log10(«real») ¦ round(«real», «Small» - 1) ¦ round(«real», 2)
    """,
}
# At the edges of the library's domains, periods and last place.
_AWKWARD_REALS = ["(-1)", "(-0.5)", "0.005", "1e-18", "(-1e-19)", "1.5707963", "3.1416", "100"]


def _rules(text):
    return [rule.strip() for rule in re.split(r"[\n¦]", text) if rule.strip()]


def spell(type_):
    if isinstance(type_, str):
        return type_
    return _SPELLINGS[type_[0]].format(*map(spell, type_[1:]))


def _parse_type(text, letters):
    words = iter(re.findall(r"\w+", text))

    def next_type():
        word = next(words)
        if word not in _SPELLINGS:
            return letters.get(word, word)
        return (word, *(next_type() for _ in range(_SPELLINGS[word].count("{}"))))

    return next_type()


def simplest(type_):
    if isinstance(type_, str):
        return LITERALS[type_][0] if type_ in LITERALS else None
    if type_[0] == "pair":
        parts = [simplest(part) for part in type_[1:]]
        return f"mk_({', '.join(parts)})" if all(parts) else None
    return {"set": "{}", "seq": "[]", "map": "{|->}", "opt": "nil"}[type_[0]]


class Expressions:
    def __init__(self, random, more_literals=None, mathematics=False):
        self.random = random
        self._literals = LITERALS | (more_literals or {})
        self._library = _MATHEMATICS if mathematics else {}
        if mathematics:
            self._literals["real"] = LITERALS["real"] + _AWKWARD_REALS
        self._names = count(1)

    def name(self):
        return f"v{next(self._names)}"

    def type(self, depth=2):
        if depth == 0 or self.random.random() < 0.6:
            return self.random.choice([*LITERALS, "int", "int", "int", "bool", "Colour"])
        constructor = self.random.choice(["set", "set", "seq", "map", "pair", "opt"])
        arity = _SPELLINGS[constructor].count("{}")
        return (constructor, *(self.type(depth - 1) for _ in range(arity)))

    def literal(self, type_):
        if isinstance(type_, str):
            return self.random.choice(self._literals[type_])
        constructor, first, *rest = type_
        if constructor == "opt":
            return self.random.choice(["nil", self.literal(first)])
        if constructor == "pair":
            return f"mk_({self.literal(first)}, {self.literal(*rest)})"
        items = [self.literal(first) for _ in range(self.random.choice([0, 1, 1, 2, 2, 2, 3, 3]))]
        if constructor == "map":
            maplets = [f"{key} |-> {self.literal(*rest)}" for key in dict.fromkeys(items)]
            return "{" + (", ".join(maplets) or "|->") + "}"
        return ("{%s}" if constructor == "set" else "[%s]") % ", ".join(items)

    def leaf(self, type_, scope):
        visible = [name for name, each in scope.items() if each == type_]
        if visible and self.random.random() < 0.8:
            return self.random.choice(visible)
        return self.literal(type_)

    def expression(self, type_, scope, depth):
        """`scope` gives the type of each visible name."""
        text = self._narrowest(type_, scope, depth)
        if (type_ in ("Shape", "Mixed") or type_[0] == "opt") and str(text) not in scope:
            # The checker refuses to compare one alternative with another, unless told the union.
            name = self.name()
            return Text(type_, f"(let {name} : {spell(type_)} = $ in {name})", (text,))
        return text

    def _narrowest(self, type_, scope, depth):
        if depth <= 0:
            return Text(type_, self.leaf(type_, scope), simplest=simplest(type_))
        own = _rules(_RULES.get(type_ if isinstance(type_, str) else type_[0], ""))
        own += _rules(self._library.get(type_, ""))
        if not isinstance(type_, str):
            own += _rules(_RULES.get(type_, "")) * 2
            if type_[0] == "set" and type_[1][0] == "set":
                own += ["power «T»"] * 3
        rule = self.random.choice(own if own and self.random.random() < 0.75 else _rules(_ANY))
        return self.instance(f"({rule})", type_, scope, depth)

    def operand_type(self, scope):
        """Often that of a visible name or of a part of one, so that the names get used."""
        if not scope or self.random.random() < 0.4:
            return self.type(1)
        chosen = self.random.choice(list(scope.values()))
        return chosen if isinstance(chosen, str) else self.random.choice([chosen, *chosen[1:]])

    def instance(self, rule, type_, scope, depth):
        letters = {"R": type_, "A": self.operand_type(scope), "B": self.operand_type(scope)}
        letters["F"] = self.random.choice(_FINITE)
        if not isinstance(type_, str):
            letters.update(zip("TU", type_[1:], strict=False))
        names = {letter: self.name() for letter in "xyz" if f"%{letter}" in rule}
        parts = []

        def operand(match):
            wanted, *locals_ = match[1].split(";")
            inner = dict(scope)
            for letter, local_type in (each.split(":") for each in locals_):
                inner[names[letter.strip()]] = _parse_type(local_type, letters)
            deeper = depth - self.random.choice([1, 1, 2])
            parts.append(self.expression(_parse_type(wanted, letters), inner, deeper))
            return "$"

        template = re.sub("«(.*?)»", operand, rule)
        template = re.sub("‹(.*?)›", lambda m: spell(_parse_type(m[1], letters)), template)
        template = re.sub("%([xyz])", lambda m: names[m[1]], template)
        return Text(type_, template, tuple(parts), simplest(type_))


class PinnedExpressions(Expressions):
    """Writes a variable in place of each literal, and keeps its type and value in `pins`."""

    def __init__(self, random, mathematics=False):
        super().__init__(random, mathematics=mathematics)
        self.pins = {}

    def leaf(self, type_, scope):
        text = super().leaf(type_, scope)
        if text in scope:
            return text
        name = f"p{len(self.pins) + 1}"
        self.pins[name] = (spell(type_), text)
        return name

"""Types and expressions in the language's own notation, which reads back with the same meaning."""

from collections.abc import Iterable
from fractions import Fraction

from specc._model import expressions as e
from specc._model import types as t
from specc._model.build import is_true
from specc._model.mathematics import FUNCTIONS
from specc._model.operators import INFIX_PRECEDENCE, PREFIX_PRECEDENCE, RIGHT_ASSOCIATIVE, Op
from specc._model.subtyping import by_kind
from specc._model.traversal import free_names, fresh_name, substitute
from specc._source.spans import NOWHERE

# Forms that run on to the right, such as `if`, are loosest. Bracketed ones are tightest.
_OPEN, _ATOM = 0, 20
_Text = tuple[str, int]

_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_SYMBOLS = {Op.NEGATE: "-", Op.MODIFY: "++", Op.ITERATE: "**"}
_CALLED = {Op.TUPLE: "mk_", Op.TOKEN: "mk_token", Op.PRECONDITION: "pre_"} | {
    op: op.value for op in (Op.MAX, Op.MIN, Op.SUM, *FUNCTIONS)
}


def show_number(value: int | Fraction) -> str:
    """A decimal where that is exact, and otherwise a quotient."""
    if value.denominator == 1:
        return str(value.numerator)
    places = value.denominator.bit_length()
    scaled, inexact = divmod(abs(value.numerator) * 10**places, value.denominator)
    if inexact:
        return f"{value.numerator}/{value.denominator}"
    digits = str(scaled).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def show_text(text: str, delimiter: str = '"') -> str:
    """A string literal, or a character literal with the delimiter `'`."""

    def escaped(char: str) -> str:
        if char == delimiter:
            return "\\" + char
        visible = char.isprintable() or char == "\u3000" or ord(char) > 0xFFFF
        return _ESCAPES.get(char, char if visible else f"\\u{ord(char):04x}")

    return delimiter + "".join(map(escaped, text)) + delimiter


def show_type(type_: t.Type) -> str:
    match type_:
        case t.Quote(name):
            return f"<{name}>"
        case t.TypeVariable(name):
            return f"@{name}"
        case t.SetOf(element, nonempty):
            return f"set{'1' if nonempty else ''} of {_inner_type(element)}"
        case t.SeqOf(element, nonempty):
            return f"seq{'1' if nonempty else ''} of {_inner_type(element)}"
        case t.MapOf(key, value, injective):
            return f"{'inmap' if injective else 'map'} {_inner_type(key)} to {_inner_type(value)}"
        case t.Product(items):
            return " * ".join(map(_factor, items))
        case t.FunctionType(parameters, result):
            return f"{' * '.join(map(_inner_type, parameters)) or '()'} -> {show_type(result)}"
        case t.Union(members) if t.NIL in members:
            return f"[{show_type(t.union_of(*(each for each in members if each != t.NIL)))}]"
        case t.Union(members):
            return " | ".join(map(_inner_type, members)) or "?"
    return "[?]" if type_ == t.NIL else type_.name


def _factor(type_: t.Type) -> str:
    runs_on = isinstance(type_, t.SetOf | t.SeqOf | t.MapOf)
    return f"({show_type(type_)})" if runs_on else _inner_type(type_)


def _inner_type(type_: t.Type) -> str:
    loose = isinstance(type_, t.Product | t.FunctionType) or (
        isinstance(type_, t.Union) and type_.members and t.NIL not in type_.members
    )
    return f"({show_type(type_)})" if loose else show_type(type_)


def show_expr(expr: e.Expr) -> str:
    return _text(expr)[0]


def as_written(expr: e.Expr) -> str:
    """On one line, and in the user's own words unless the checker made it up."""
    return " ".join((show_expr(expr) if expr.span == NOWHERE else expr.span.text).split())


def show_premise(expr: e.Expr) -> str:
    """An expression that can stand before `=>`."""
    return _tight(expr, INFIX_PRECEDENCE["=>"] + 1)


def _tight(expr: e.Expr, least: int) -> str:
    text, precedence = _text(expr)
    return text if precedence >= least else f"({text})"


def _list(exprs: Iterable[e.Expr]) -> str:
    return ", ".join(map(show_expr, exprs))


def _text(expr: e.Expr) -> _Text:
    match expr:
        case e.Literal():
            return _literal(expr)
        case e.Apply():
            return _application(expr)
        case e.Binder():
            return _binder(expr)
        case e.Narrow(value):
            return ("undefined", _ATOM) if _cannot_succeed(expr) else _text(value)
        case e.If(condition, then, otherwise):
            branches = f"then {show_expr(then)} else {show_expr(otherwise)}"
            return f"if {show_expr(condition)} {branches}", _OPEN
        case e.Let(name, value, body):
            return f"let {name} = {_tight(value, 1)} in {show_expr(body)}", _OPEN
        case e.Lambda(parameters, body):
            typed = ", ".join(f"{each.name} : {show_type(each.type)}" for each in parameters)
            return f"lambda {typed} & {show_expr(body)}", _OPEN
        case e.Expansion():
            return _expansion(expr)
    return _atom(expr), _ATOM


def _cannot_succeed(narrowing: e.Narrow) -> bool:
    """True where `nil` has been put for an optional, say. Printed as it is, it would not check."""
    found, wanted = by_kind(narrowing.value.type).keys(), by_kind(narrowing.type).keys()
    is_open = any(kind == "?" or isinstance(kind, t.TypeVariable) for kind in (*found, *wanted))
    return bool(found) and found.isdisjoint(wanted) and not is_open


def _atom(expr: e.Expr) -> str:
    match expr:
        case e.Var(name):
            return name
        case e.Const(constant):
            return constant.name
        case e.Call(callee, arguments) | e.Invoke(callee, arguments):
            return f"{callee.name}({_list(arguments)})"
        case e.Make(record, values):
            return f"mk_{record.name}({_list(values)})"
        case e.Update(target, names, values):
            changes = (f"{n} |-> {show_expr(v)}" for n, v in zip(names, values, strict=True))
            return f"mu({show_expr(target)}, {', '.join(changes)})"
        case e.Field(target, name):
            return f"{_tight(target, _ATOM)}.{'#' if isinstance(name, int) else ''}{name}"
        case e.Is(value, target):
            return f"is_({show_expr(value)}, {show_type(target)})"
    return "undefined"


def _literal(literal: e.Literal) -> _Text:
    value = literal.value
    if value is None or isinstance(value, bool):
        return {None: "nil", True: "true", False: "false"}[value], _ATOM
    if isinstance(value, str):
        if isinstance(literal.type, t.Quote):
            return f"<{value}>", _ATOM
        return show_text(value, "'" if literal.type == t.CHAR else '"'), _ATOM
    if isinstance(literal.type, t.Given):
        return f"{literal.type.name}{value}", _ATOM
    text = show_number(value)
    return text, INFIX_PRECEDENCE["/"] if "/" in text or value < 0 else _ATOM


def _application(expr: e.Apply) -> _Text:
    op, operands = expr.op, expr.operands
    symbol = _SYMBOLS.get(op, op.value)
    if len(operands) == 1 and symbol in PREFIX_PRECEDENCE:
        precedence = PREFIX_PRECEDENCE[symbol]
        operand = _tight(operands[0], precedence)
        # Two minus signs together would start a comment.
        gap = "" if symbol == "-" and not operand.startswith("-") else " "
        return symbol + gap + operand, precedence
    if symbol in INFIX_PRECEDENCE:
        precedence = INFIX_PRECEDENCE[symbol]
        grouping = len(operands) - 1 if symbol in RIGHT_ASSOCIATIVE else 0
        if precedence == INFIX_PRECEDENCE["="]:
            grouping = -1
        parts = (_tight(each, precedence + (i != grouping)) for i, each in enumerate(operands))
        return f" {symbol} ".join(parts), precedence
    return _bracketed(op, operands), _ATOM


def _bracketed(op: Op, operands: tuple[e.Expr, ...]) -> str:
    if op in (Op.INDEX, Op.LOOKUP, Op.APPLY, Op.SLICE):
        separator = ", ..., " if op is Op.SLICE else ", "
        return f"{_tight(operands[0], _ATOM)}({separator.join(map(show_expr, operands[1:]))})"
    shown = [show_expr(each) for each in operands]
    match op:
        case Op.SET:
            return "{" + ", ".join(shown) + "}"
        case Op.RANGE:
            return "{" + ", ..., ".join(shown) + "}"
        case Op.SEQ:
            return "[" + ", ".join(shown) + "]"
        case Op.MAP:
            maplets = (f"{k} |-> {v}" for k, v in zip(shown[::2], shown[1::2], strict=True))
            return "{" + (", ".join(maplets) or "|->") + "}"
        case Op.PI:
            return "pi"
        case Op.AU | Op.EU:
            return f"{op.name[0]}[{shown[0]} U {shown[1]}]"
    return f"{_CALLED[op]}({', '.join(shown)})"


def show_bind(bind: e.Bind) -> str:
    if bind.domain is None:
        return f"{bind.name} : {show_type(bind.type)}"
    kind = "seq" if "seq" in by_kind(bind.domain.type) else "set"
    return f"{bind.name} in {kind} {_tight(bind.domain, 1)}"


def _binder(expr: e.Binder) -> _Text:
    binds = ", ".join(map(show_bind, expr.binds))
    filtered = not is_true(expr.predicate)
    match expr.form:
        case e.Form.FORALL:
            premise = f"{show_premise(expr.predicate)} => " if filtered else ""
            body = _tight(expr.body, INFIX_PRECEDENCE["=>"] if filtered else _OPEN)
            return f"forall {binds} & {premise}{body}", _OPEN
        case e.Form.EXISTS | e.Form.EXISTS1:
            return f"{expr.form.value} {binds} & {show_expr(expr.predicate)}", _OPEN
        case e.Form.IOTA if isinstance(expr.body, e.Var):
            return f"iota {binds} & {show_expr(expr.predicate)}", _OPEN
        case e.Form.IOTA | e.Form.CHOICE:
            condition = f" be st {_tight(expr.predicate, 1)}" if filtered else ""
            return f"let {binds}{condition} in {show_expr(expr.body)}", _OPEN
    source = f"{binds} & {show_expr(expr.predicate)}" if filtered else binds
    if expr.form is e.Form.SEQ:
        return f"[{show_expr(expr.body)} | {source}]", _ATOM
    element = _maplet(expr.body) if expr.form is e.Form.MAP else show_expr(expr.body)
    return f"{{{element} | {source}}}", _ATOM


def _maplet(pair: e.Expr) -> str:
    if isinstance(pair, e.Apply) and pair.op is Op.TUPLE:
        return " |-> ".join(map(show_expr, pair.operands))
    return " |-> ".join(show_expr(e.Field(pair, part, type=t.ANY)) for part in (1, 2))


def _expansion(expr: e.Expansion) -> _Text:
    # Written out, because in an obligation the body may read a state other than the current one.
    taken = set(free_names(expr))
    body = expr.body
    renamed: dict[str, e.Expr] = {}
    bindings = []
    for parameter, argument in zip(expr.parameters, expr.arguments, strict=True):
        name = fresh_name(parameter.name, taken)
        taken.add(name)
        renamed[parameter.name] = e.Var(name, type=parameter.type)
        bindings.append((name, argument))
    body = substitute(body, renamed)
    for name, argument in reversed(bindings):
        body = e.Let(name, argument, body, type=body.type)
    return _text(body)

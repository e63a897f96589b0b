"""What the functions of one C file share: its types, constants and helpers."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from specc._codegen.names import Names
from specc._codegen.text import FALSE, TRUE, Code, Level, called, comment, indented, integer, remark
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import Dependency, closure, dependencies
from specc._model.declarations import Constant
from specc._model.printer import show_type
from specc._model.storage import GREATEST, LEAST, Array, Scalar, Shape, shape_of
from specc._model.subtyping import members
from specc._runtime.runtime import Runtime
from specc._runtime.values import Quote, Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

# Arrays are passed by value, so each must fit on a stack.
LARGEST_ARRAY = 65_536

# Each is exact for all operands whose result fits, and overflows nowhere on the way.
_HELPERS = {
    "abs": ("a", ["return a < 0 ? -a : a;"]),
    "max": ("a b", ["return a > b ? a : b;"]),
    "min": ("a b", ["return a < b ? a : b;"]),
    "div": ("a b", ["return a / b;"]),
    "rem": ("a b", ["/* INT32_MIN % -1 is undefined in C. */", "return b == -1 ? 0 : a % b;"]),
    "mod": (
        "a b",
        [
            "/* The result has the divisor's sign. INT32_MIN % -1 is undefined in C. */",
            "const int32_t rest = b == -1 ? 0 : a % b;",
            "return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;",
        ],
    ),
    "power": (
        "base exponent",
        [
            "int32_t result = 1;",
            "for (; exponent > 0; exponent /= 2) {",
            "    result *= exponent % 2 == 1 ? base : 1;",
            "    base *= exponent > 1 ? base : 1;",
            "}",
            "return result;",
        ],
    ),
}


@dataclass(frozen=True)
class Layout:
    """An array at the chosen constants. Arrays of equal layouts share one C type."""

    keys: range | tuple[str, ...]
    element: "Layout | Scalar"

    @property
    def cells(self) -> int:
        return len(self.keys) * (self.element.cells if isinstance(self.element, Layout) else 1)


class Unit:
    def __init__(self, runtime: Runtime, prefix: str) -> None:
        self.runtime = runtime
        self.prefix = prefix
        self.names = Names(prefix)
        self.state_type = self.names.prefixed("State")
        self.quote_type = self.names.prefixed("Quote")
        self.hook = self.names.prefixed("on", "fault")
        self.quotes: dict[str, str] = {}
        self.macros: list[str] = []
        self.typedefs: list[str] = []
        # What is private to the source file, each after all that it uses.
        self.statics: dict[str, list[str]] = {}
        # The constants whose values are written into the C, and what those depend on.
        self.relied_on: set[Dependency] = set()
        self._named: dict[Hashable, str] = {}
        self._layouts: dict[Array, Layout] = {}

    def once(self, key: Hashable, define: Callable[[], str]) -> str:
        """The name of something that is defined when it is first needed."""
        if key not in self._named:
            self._named[key] = define()
        return self._named[key]

    def add_function(self, name: str, head: str, body: list[str], note: str = "") -> str:
        above = comment(*note.split("\n")) if note else []
        self.statics[name] = [*above, f"static {head}", "{", *indented(body), "}"]
        return name

    def helper(self, kind: str, *arguments: Code) -> Code:
        def define() -> str:
            name, (parameters, body) = self.names.prefixed(kind), _HELPERS[kind]
            listed = ", ".join(f"int32_t {each}" for each in parameters.split())
            return self.add_function(name, f"int32_t {name}({listed})", body)

        return called(self.once(kind, define), *arguments)

    def fault(self) -> Code:
        def define() -> str:
            name, body = self.names.prefixed("fault"), [f"{self.hook}();", "return 0;"]
            note = "Stands where a proved implementation, called as it requires, never comes."
            return self.add_function(name, f"int32_t {name}(void)", body, note)

        return called(self.once("fault", define))

    def quote(self, name: str) -> Code:
        if name not in self.quotes:
            self.quotes[name] = self.names.prefixed(name)
        return Code(self.quotes[name])

    def type_of(self, type_: t.Type) -> str:
        """The C type for a declared one, with a name for each quote that it can hold."""
        for part in t.reachable_types(type_):
            if isinstance(part, t.Quote):
                self.quote(part.name)
        shape = shape_of(type_)
        return self.type_name(shape) if shape else "void"

    def type_name(self, shape: Shape) -> str:
        if isinstance(shape, Array):
            return self.once(shape, lambda: self._define_array(shape))
        return {Scalar.INTEGER: "int32_t", Scalar.BOOLEAN: "bool"}.get(shape, self.quote_type)

    def _define_array(self, array: Array) -> str:
        layout, element = self.layout(array), self.type_name(array.element)
        name, keys = self.names.prefixed(array.named.name), layout.keys
        if isinstance(keys, range):
            order = f"at[0] is element {keys.start}"
        else:
            order = f"in the order {', '.join(f'<{key}>' for key in keys)}"
        summary = f"{array.named.name} = {show_type(members(array.named)[0])}"
        same = self.once(layout, lambda: name)
        # C has no empty arrays.
        definition = f"struct {{ {element} at[{len(keys) or 1}]; }}" if same == name else same
        note = comment(f"{summary}; {order if keys else 'empty, so at[0] is not used'}.")
        self.typedefs += [*note, f"typedef {definition} {name};", ""]
        return name

    def layout(self, array: Array) -> Layout:
        if array not in self._layouts:
            element = array.element
            inner = self.layout(element) if isinstance(element, Array) else element
            layout = self._layouts[array] = Layout(self._keys(array), inner)
            if layout.cells > LARGEST_ARRAY:
                message = f"{array.named.name} has {layout.cells:,} elements, too many to export"
                hint = f"an array may have {LARGEST_ARRAY:,}: choose smaller constants with --set"
                raise InputError(Diagnostic(message, array.named.span, hint))
        return self._layouts[array]

    def _keys(self, array: Array) -> range | tuple[str, ...]:
        indices, named = array.indices, array.named
        self.relied_on.update(dependencies(indices))
        if array.key is Scalar.QUOTE:
            found = self.runtime.evaluate(indices)
            return tuple(sorted(each.name for each in found if isinstance(each, Quote)))
        assert isinstance(indices, e.Apply)
        low, high = map(self.runtime.evaluate, indices.operands)
        for end in (low, high):
            fitting(end, f"an index of {named.name}", named.span)
        return range(low, high + 1)

    def element(self, array: Array, whole: Code, key: Code) -> Code:
        """Indexing goes through a test, so that not even a wrong call can reach other memory."""

        def define() -> str:
            name = self.names.derived(self.type_name(array), "slot")
            head = f"int32_t {name}({self.type_name(array.key)} key)"
            return self.add_function(name, head, self._slot(self.layout(array).keys))

        return Code(f"{whole.text}.at[{self.once((array, 'slot'), define)}({key.text})]")

    def _slot(self, keys: range | tuple[str, ...]) -> list[str]:
        fault = self.fault().text
        if not keys:
            return ["(void)key;", f"return {fault};"]
        if isinstance(keys, range):
            low, high = (integer(end).within(Level.ATOM) for end in (keys[0], keys[-1]))
            offset = f"key - {low}" if keys[0] else "key"
            return [f"return key >= {low} && key <= {high} ? {offset} : {fault};"]
        cases = [f"case {self.quote(key).text}: return {slot};" for slot, key in enumerate(keys)]
        return ["switch (key) {", *cases, f"default: return {fault};", "}"]

    def zero(self, shape: Shape) -> str:
        """An initialiser for a variable that has no value yet."""
        if isinstance(shape, Array):
            return f"{{{{{self.zero(shape.element)}}}}}"
        return FALSE.text if shape is Scalar.BOOLEAN else "0"

    def constant(self, constant: Constant, shape: Shape) -> Code:
        value = self.runtime.constant(constant)

        def define() -> str:
            self.relied_on.update(closure([constant]))
            name = self.names.prefixed(constant.name)
            if isinstance(shape, Array):
                content = self._initialiser(value, shape, constant)
                definition = f"static const {self.type_name(shape)} {name} = {content};"
                self.statics[name] = [remark(constant.name), definition]
            else:
                content = self.scalar(value, f"'{constant.name}'", constant.span).within(Level.ATOM)
                note = "" if name == f"{self.prefix}_{constant.name}" else remark(constant.name)
                self.macros.append(f"#define {name} {content} {note}".rstrip())
            return name

        return Code(self.once(constant, define), known=value if shape is Scalar.INTEGER else None)

    def _initialiser(self, value: Value, shape: Shape, constant: Constant) -> str:
        if isinstance(shape, Scalar):
            return self.scalar(value, f"an element of '{constant.name}'", constant.span).text
        keys = self.layout(shape).keys
        if not isinstance(value, tuple):
            value = [value[Quote(key) if isinstance(key, str) else key] for key in keys]
        items = [self._initialiser(each, shape.element, constant) for each in value]
        rows = [", ".join(items[start : start + 8]) for start in range(0, len(items), 8)]
        return "{{" + ",\n    ".join(rows) + "}}" if items else self.zero(shape)

    def scalar(self, value: Value, subject: str, span: Span) -> Code:
        if isinstance(value, Quote):
            return self.quote(value.name)
        if type(value) is int:
            return integer(fitting(value, subject, span))
        return TRUE if value else FALSE


def fitting(value: int, subject: str, span: Span) -> int:
    if not LEAST <= value <= GREATEST:
        hint = f"an implementation's integers lie from {LEAST} to {GREATEST}"
        raise InputError(Diagnostic(f"{subject} does not fit in 32 bits", span, hint))
    return value

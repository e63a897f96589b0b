"""The built-in operators that are more than one Python operator."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from itertools import chain

from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._runtime import limits
from specc._runtime.errors import LimitExceeded
from specc._runtime.faults import Fault, Words
from specc._runtime.lazy_sets import between
from specc._runtime.notation import ascending, order_key
from specc._runtime.values import Closure, Map, Tagged, Value

Number = int | Fraction
Set = frozenset[Value]
Seq = tuple[Value, ...]


def _too_many_digits() -> LimitExceeded:
    return LimitExceeded("this number has too many digits to compute with")


def exact(value: Number) -> Number:
    """The result of arithmetic as a value: a whole number is never a `Fraction`."""
    if value.numerator.bit_length() > limits.INTEGER_BITS:
        raise _too_many_digits()
    if value.denominator == 1:
        return value.numerator
    if value.denominator.bit_length() > limits.DENOMINATOR_BITS:
        raise _too_many_digits()
    return value


def _by_zero(dividend: Number, symbol: str) -> Fault:
    return Fault("division", "division by zero in {} {} 0", dividend, Words(symbol))


def divide(a: Number, b: Number) -> Number:
    if not b:
        raise _by_zero(a, "/")
    return exact(Fraction(a, b))


def div(a: int, b: int) -> int:
    if not b:
        raise _by_zero(a, "div")
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def rem(a: int, b: int) -> int:
    if not b:
        raise _by_zero(a, "rem")
    return a % b if (a < 0) == (b < 0) else -(-a % b)


def mod(a: int, b: int) -> int:
    if not b:
        raise _by_zero(a, "mod")
    return a % b


def exponent(base: Number, power: Number) -> Number:
    if type(power) is not int:
        raise Fault("exponent", "the exponent {} is not an integer", power)
    if power < 0 and not base:
        raise Fault("exponent", "0 has no negative power such as {}", power)
    bits = max(base.numerator.bit_length(), base.denominator.bit_length()) - 1
    if bits * abs(power) > limits.INTEGER_BITS:
        raise _too_many_digits()
    return exact(base**power if power >= 0 else Fraction(base) ** power)


def total(numbers: Iterable[Number]) -> Number:
    result: Number = 0
    for each in numbers:
        result += each
        if type(result) is not int:
            result = exact(result)
    return result


def nonempty(collection: Collection[Value], operator: str) -> Collection[Value]:
    if not collection:
        raise Fault("empty", "{} of {} is undefined", Words(operator), collection)
    return collection


def dunion(sets: Iterable[Set]) -> Set:
    result: set[Value] = set()
    for each in sets:
        result |= each
        limits.check_items(len(result))
    return frozenset(result)


def dinter(sets: Collection[Set]) -> Set:
    return frozenset.intersection(*nonempty(sets, "dinter"))


def conc(sequences: Collection[Seq]) -> Seq:
    limits.check_items(sum(map(len, sequences)))
    return tuple(chain.from_iterable(sequences))


def _no_index(sequence: Seq, position: Value) -> Fault:
    return Fault("index", "{} is not an index of {}", position, sequence)


def index(sequence: Seq, position: Value) -> Value:
    if type(position) is int and 0 < position <= len(sequence):
        return sequence[position - 1]
    raise _no_index(sequence, position)


def subsequence(sequence: Seq, first: Number, last: Number) -> Seq:
    wanted = between(first, last)
    return sequence[max(wanted.start - 1, 0) : max(wanted.stop - 1, 0)]


def modify(sequence: Seq, changes: Map) -> Seq:
    items = list(sequence)
    for position in ascending(changes):
        if type(position) is not int or not 0 < position <= len(items):
            raise _no_index(sequence, position)
        items[position - 1] = changes[position]
    return tuple(items)


def map_of(pairs: Collection[tuple[Value, Value]]) -> Map:
    result = Map(pairs)
    if len(result) < len(pairs) and (clashes := [k for k, v in pairs if result[k] != v]):
        key = min(clashes, key=order_key)
        first, second, *_ = ascending({v for k, v in pairs if k == key})
        raise Fault("compatible", "{} would map to both {} and {}", key, first, second)
    return result


def merge(maps: Iterable[Map]) -> Map:
    pairs: list[tuple[Value, Value]] = []
    for each in maps:
        pairs += each.items()
        limits.check_items(len(pairs))
    return map_of(pairs)


def munion(a: Map, b: Map) -> Map:
    result = override(a, b)
    return result if len(result) == len(a) + len(b) else merge((a, b))


def override(old: Map, new: Map) -> Map:
    result = Map(old)
    result.update(new)
    return result


def put(old: Map, key: Value, value: Value) -> Map:
    result = Map(old)
    result[key] = value
    return result


def domain_to(keys: Set, whole: Map) -> Map:
    return Map({key: whole[key] for key in keys & whole.keys()})


def domain_by(keys: Set, whole: Map) -> Map:
    result = Map(whole)
    for key in keys:
        result.pop(key, None)
    return result


def range_to(whole: Map, values: Set) -> Map:
    return Map({key: value for key, value in whole.items() if value in values})


def range_by(whole: Map, values: Set) -> Map:
    return Map({key: value for key, value in whole.items() if value not in values})


def inverse(forward: Map) -> Map:
    backward = Map({value: key for key, value in forward.items()})
    if len(backward) < len(forward):
        shared = min((v for k, v in forward.items() if backward[v] != k), key=order_key)
        raise Fault("injective", "{} has no inverse: several keys map to {}", forward, shared)
    return backward


def compose(outer: Map, inner: Map) -> Map:
    if stray := [value for value in inner.values() if value not in outer]:
        template = "cannot compose: {} is not in the domain of {}"
        raise Fault("composition", template, min(stray, key=order_key), outer)
    return Map({key: outer[value] for key, value in inner.items()})


def iterate(step: Map | Closure, times: Value, meter: limits.Meter) -> Map | Closure:
    if type(times) is not int or times < 0:
        raise Fault("exponent", "cannot apply something {} times", times)
    if isinstance(step, Closure):
        return _iterated_function(step, times, meter)
    if times < 2:
        return step if times else Map({key: key for key in step})
    meter.tick()
    half = iterate(compose(step, step), times // 2, meter)
    assert isinstance(half, Map)
    return compose(step, half) if times % 2 else half


_ITERATED = e.Apply(Op.ITERATE, (e.Var("f", type=t.ANY), e.Var("n", type=t.NAT)), type=t.ANY)


def _iterated_function(step: Closure, times: int, meter: limits.Meter) -> Closure:
    def code(_: object, value: Value) -> Value:
        for _ in range(times):
            meter.tick()
            value = step.code(step.captured, value)
        return value

    def pre(_: object, value: Value) -> bool:
        for left in reversed(range(times)):
            meter.tick()
            if not step.pre(step.captured, value):
                return False
            if left:
                value = step.code(step.captured, value)
        return True

    return Closure(_ITERATED, ("f", "n"), (step, times), code, pre)


def _position(target: Value, name: str | int) -> int:
    if type(target) is Tagged:
        tag = target[0]
        if isinstance(name, int) and name < len(target):
            return name
        if isinstance(tag, t.Record) and (found := tag.index(str(name))) is not None:
            return found + 1
    raise Fault("subtype", "{} has no field {}", target, Words(str(name)))


def select_field(target: Value, name: str | int) -> Value:
    return target[_position(target, name)]


def update_fields(target: Tagged, names: tuple[str, ...], values: Seq) -> Tagged:
    parts = list(target)
    for name, value in zip(names, values, strict=True):
        parts[_position(target, name)] = value
    return Tagged(parts)

import pytest
from runtime.running import Model

from specc._runtime import limits
from specc._runtime.errors import LimitExceeded
from specc._source.spans import NOWHERE

DECLARATIONS = """
types
  Odd = nat inv n == n = 1 or not is_(n + 1, Odd);
functions
  endless(n : nat) : nat == endless(n + 1) + 1;
  through_sets(n : nat) : nat == card {through_sets(m) | m in set {n + 1}};
  through_choice(n : nat) : nat == let m in set {n} be st through_choice(m + 1) > 0 in m;
  through_lambda(n : nat) : nat == ((lambda m : nat & through_lambda(m + 1)) ** 1)(n);
  through_type(n : nat) : bool == exists m : nat & m = n and through_type(m + 1);
  branching(n : nat) : nat == if n = 0 then 1 else branching(n - 1) + branching(n - 1);
  squared(r : real) : real == squared(r * r);
  doubled(s : seq of nat) : nat == doubled(s ^ s);
  depth(n : nat) : nat == if n = 0 then 0 else depth(n - 1) + 1;
operations
  spin() do while true do skip end end
  bury() : nat
    do
      var t : token := mk_token(0);
      for all i in set {1, ..., 300000} do t := mk_token(t) end;
      return card {t}
  end
  dither() do while true do any b : bool then skip end end end
"""


@pytest.fixture(scope="module")
def model():
    return Model(DECLARATIONS, seconds=0.15)


@pytest.mark.parametrize(
    "text",
    [
        "endless(0)",
        "through_sets(0)",
        "through_choice(0)",
        "through_lambda(0)",
        "through_type(0)",
        "is_(2, Odd)",
        "branching(100)",
        "squared(3)",
        "squared(1 / 3)",
        "doubled([1])",
        "10 ** 10 ** 10",
        "0.5 ** 10 ** 10",
        "{1, ..., 10 ** 12}",
        "power {1, ..., 100}",
        "{x | x in set {1, ..., 10 ** 30}}",
        "{{x + y | y in set {1, ..., 10 ** 6}} | x in set {1, ..., 10 ** 6}}",
        "forall x in set {1, ..., 10 ** 30}, y in set {1} \\ {1} & x = y",
        "exists s : set of (bool * bool * bool * bool * bool * bool) & card s > 64",
        "((lambda n : nat & n) ** 10 ** 20)(1)",
        "spin()",
        "dither()",
    ],
)
def test_runaway_evaluation_ends_with_a_place(model, text):
    assert model.error(text, LimitExceeded).span != NOWHERE
    assert model.show("depth(3)") == "3"


def test_a_runaway_operation_leaves_its_outcomes_incomplete(model):
    outcomes = model.run("spin")
    assert [type(error) for error in outcomes.errors] == [LimitExceeded]
    assert not outcomes.complete


def test_a_value_too_deep_to_hash_is_refused():
    assert Model(DECLARATIONS).error("bury()", LimitExceeded).span.text == "t := mk_token(t)"


def test_memory_is_watched(monkeypatch):
    readings = iter(range(1, 10**15, limits.MEMORY_BYTES))
    monkeypatch.setattr(limits, "resident_bytes", lambda: next(readings))
    assert "memory" in Model(DECLARATIONS).error("spin()", LimitExceeded).message


def test_the_limits_leave_room_for_real_use():
    model = Model(DECLARATIONS)
    assert model.show("depth(10000)") == "10000"
    assert model.show("card dom {x |-> x | x in set {1, ..., 100000}}") == "100000"
    assert model.show("10 ** 5000") == "1" + "0" * 5000


def test_an_interrupt_leaves_the_runtime_usable():
    class InterruptedSolver:
        def solutions(self, *_):
            raise KeyboardInterrupt

    declarations = "constants c : bool = exists n : nat & n * 2 = 7;"
    model = Model(declarations, solver=InterruptedSolver())
    # The second time, `c` must not seem to depend on itself.
    for _ in range(2):
        model.error("c", KeyboardInterrupt)
    assert model.show("1 + 1") == "2"

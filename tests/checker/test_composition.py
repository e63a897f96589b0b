import pytest
from checker.checking import assert_well_formed, evaluated
from composed import BEST, BEST_CODE, PAIR, model

from specc._checker.loader import load
from specc._model import expressions as e
from specc._model.printer import show_expr
from specc._source.diagnostics import InputError

LINE = 'import "pair.specc"; machine Line includes west : Pair(k = 3);'


def loaded(folder, text, **others):
    (specification,) = load([model(folder, text, **others)])
    machine = specification.machine
    for each in (machine, *machine.components()):
        assert_well_formed(each)
    return specification


def names(declarations):
    return [each.name for each in declarations]


def only_error(folder, text, **others):
    with pytest.raises(InputError) as caught:
        loaded(folder, text, **others)
    (error,) = caught.value.diagnostics
    return error.span.text, f"{error.message}; {error.hint}"


def test_an_instance_copies_only_what_depends_on_its_constants(tmp_path):
    machine = loaded(tmp_path, PAIR).machine
    a, original = machine.instances[0], machine.imports[0]
    assert a.original is original
    assert names(machine.state) == [
        *("a.count", "a.slots", "a.cell", "b.count", "b.slots", "b.cell", "n")
    ]
    assert names(a.constants) == ["a.size"]
    assert names(a.assumptions) == ["a.small"]
    assert names(a.invariants) == ["a.bounded"]
    assert names(a.types) == ["a.Index", "a.Slot", "a.Cell"]
    assert names(a.functions) == ["a.clip", "a.first"]
    assert names(each.generic for each in a.functions) == ["clip", "first"]


def test_a_record_keeps_its_tag_unless_a_field_is_per_instance(tmp_path):
    machine = loaded(tmp_path, PAIR).machine
    _, slot, cell = machine.instances[0].types
    originals = {each.name: each for each in machine.imports[0].types}
    assert slot.base is originals["Slot"].base
    assert cell.base is not originals["Cell"].base


def test_init_starts_the_instances_first(tmp_path):
    machine = loaded(tmp_path, PAIR).machine
    (init,) = machine.initialisers
    calls = [each.value for each in init.body.statements[:2]]
    assert all(isinstance(each, e.Invoke) for each in calls)
    assert names(each.operation for each in calls) == ["a.init", "b.init"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[west.k, west.a.size, west.b.size, west.b.twice, k, twice]", "[3, 5, 4, 8, 1, 6]"),
        ("[west.a.clip(9), west.b.clip(9), clip(9)]", "[5, 4, 3]"),
        ("west.b.first[nat]([1, 2, 3, 4, 5])", "[1, 2, 3, 4]"),
        ("[is_(5, west.a.Index), is_(5, west.b.Index)]", "[true, false]"),
        ("west.a.cell = mk_west.a.Cell(0)", "true"),
        ("west.a.cell", "mk_west.a.Cell(0)"),
        ("west.a.cell.at", "0"),
        ("west.a.full", "false"),
        ("let west = mk_Slot(2) in west.n", "2"),
    ],
)
def test_names_reach_into_nested_instances(tmp_path, text, expected):
    assert evaluated(loaded(tmp_path, LINE), text) == expected


def test_a_constant_of_an_import_can_be_given_a_value(tmp_path):
    text = 'import "pair.specc"; machine Line includes west : Pair(spare = 7);'
    (west,) = loaded(tmp_path, text).machine.instances
    assert [show_expr(each.condition) for each in west.assumptions] == ["west.spare < 5"]


def test_a_local_of_a_copy_does_not_hide_the_includers_state(tmp_path):
    add = loaded(tmp_path, PAIR).machine.instances[0].operations[0]
    assert names(add.parameters) == ["n'"]


def test_a_recursive_local_function_of_a_copy_needs_no_obligations(tmp_path):
    inner = """machine Inner constants c : nat; functions
      f(n : nat) : nat == let g : nat -> nat g(i) == if i = 0 then c else g(i - 1) measure i in g(n)
    """
    text = 'import "inner.specc"; machine M includes i : Inner(c = 4);'
    specification = loaded(tmp_path, text, inner=inner)
    assert specification.machine.functions == ()
    assert evaluated(specification, "i.f(3)") == "4"


def test_hidden_abstract_names_take_their_machines_name(tmp_path):
    specification = loaded(tmp_path, BEST_CODE)
    machine = specification.machine
    assert names(machine.state) == ["items", "Bag.calls", "Best.best", "calls", "best"]
    assert [(each.name, show_expr(each.condition)) for each in machine.all_invariants()] == [
        ("Best.same_calls", "calls = Bag.calls"),
        ("Best.largest", "Best.best = max(items union {0})"),
        ("same_best", "best = Best.best"),
    ]
    for name in (*names(machine.state), "Bag.items", "Best.calls", "Bag.empty"):
        assert evaluated(specification, f"{name} = {name}") == "true"


def test_an_operation_inherits_its_precondition(tmp_path):
    machine = loaded(tmp_path, BEST).machine
    add = machine.operations[0]
    assert add.abstract is machine.abstract.operations[0]
    assert (show_expr(add.pre), show_expr(add.weaker_pre)) == ("n < 10", "n < 20")
    assert machine.initialisers[0].abstract is machine.abstract.initialisers[0]


def test_an_instance_at_both_levels_is_linked_and_keeps_its_types(tmp_path):
    text = """import "pair.specc"; refinement R refines Pair
      includes a : Buffer(size = 5);
      operations fill(m : nat) when not a.full do a.put(mk_Slot(5)) end
      look() : nat do return 2 end"""
    machine = loaded(tmp_path, text).machine
    assert show_expr(machine.invariants[0].condition) == (
        "a.count = Pair.a.count and a.slots = Pair.a.slots and a.cell = Pair.a.cell"
    )


@pytest.mark.parametrize(
    ("text", "marked", "said"),
    [
        ("includes a : Bufer", "Bufer", "did you mean 'Buffer'?"),
        ("includes a : Signal", "Signal", "import its file"),
        ("includes a : M", "M", "cannot include itself"),
        ("includes a : Best", "Best", "include 'Bag' instead"),
        ("includes a : Buffer; a : Bag", "a", "declared twice"),
        ("includes a : Buffer state a : nat", "a", "declared twice"),
        ("includes a : Buffer(sise = 1)", "sise", "did you mean 'size'?"),
        ("includes a : Bag(size = 1)", "size", "it has none"),
        ("includes a : Buffer(twice = 1)", "twice", "is fixed"),
        ("includes a : Buffer(size = 1, size = 2)", "size", "given a value twice"),
        ("includes a : Buffer(size = true)", "true", "must be nat1"),
        ("includes a : Buffer(size = n) state n : nat", "n", "cannot read the state"),
        ("includes a : Buffer(size = a.twice)", "size", "defined in terms of itself"),
        ("includes a : Buffer invariants i: a.cuont = 0", "a.cuont", "did you mean 'count'?"),
        ("includes a : Buffer invariants i: a = 0", "a", "is a machine, not a value"),
        ("includes a : Buffer invariants i: count = 0", "count", "did you mean 'a.count'?"),
        ("includes a : Buffer assumptions i: a.count = 0", "a.count", "cannot read the state"),
        ("includes a : Buffer init a.count := 1", "a.count", "calling an operation of 'a'"),
        ("includes a : Buffer init a.cell.at := 1", "a.cell", "belongs to an instance"),
        ("includes a : Buffer init a.count :in set {1}", "a.count", "belongs to an instance"),
        ("includes a : Buffer init a.count :| true", "a.count", "whole variables"),
        ("includes a : Buffer init a.ad(1)", "a.ad", "did you mean 'add'?"),
        ("includes a : Buffer init b.add(1)", "b", "there is no instance 'b'"),
        ("includes p : Pair init p.a.add(1)", "p.a.add", "that it includes itself"),
        ("includes a : Buffer init a.peek() || a.add(1)", "a.add(1)", "both call the instance"),
        ("includes a : Buffer operations o() writes a post true end", "a", "call them in a 'do'"),
        (
            "includes a : Buffer state n : nat operations o() writes n do a.add(1) end",
            "a.add(1)",
            "changes 'a'",
        ),
    ],
)
def test_a_mistake_in_an_includer(tmp_path, text, marked, said):
    heading = 'import "pair.specc"; import "best.specc"; machine M '
    found, message = only_error(tmp_path, heading + text)
    assert (found, said in message) == (marked, True), message


def test_a_constant_whose_type_is_per_instance_needs_a_value(tmp_path):
    inner = "machine Inner types T = nat inv t == t < c; constants c : nat; d : T;"
    text = 'import "inner.specc"; machine M includes i : Inner(c = 4);'
    assert "'d' needs a value too" in only_error(tmp_path, text, inner=inner)[1]


def test_machines_of_one_name_are_not_confused(tmp_path):
    twin = "machine Bag state other : nat;"
    both = 'import "bag.specc"; import "twin.specc"; machine M includes b : Bag;'
    assert "more than one imported machine" in only_error(tmp_path, both, twin=twin)[1]
    direct = 'import "best.specc"; import "twin.specc"; machine M includes b : Bag;'
    assert names(loaded(tmp_path, direct, twin=twin).machine.state) == ["b.other"]


@pytest.mark.parametrize(
    ("old", "new", "marked", "said"),
    [
        ("refines Bag", "refines Sack", "Sack", "no imported machine"),
        ("refines Bag", "refines Best", "Best", "cannot refine itself"),
        ("refinement Best", "refinement Bag", "Bag", "a machine that this refines"),
        ("top() : nat do return best end", "", "Bag", "add top() : nat"),
        ("operations", "operations more() do skip end", "more", "has no operation 'more'"),
        ("top() : nat", "top() : int", "top", "its result is int"),
        ("top() : nat", "top(n : nat) : nat", "top", "it takes 1 parameter"),
        ("add(n : nat)", "add(n : nat1)", "add", "declare it as add(n : nat)"),
        ("return best", "return max(items)", "items", "only invariants and lemmas"),
        ("pre n < 20", "pre not empty", "empty", "only invariants and lemmas"),
        ("return best", "return Bag.calls", "Bag.calls", "only invariants and lemmas"),
        ("return best", "items := {}; return best", "items", "cannot be assigned here"),
        ("return best", "add(0); return best", "add(0)", "cannot call its own operations"),
        ("state best", "state items : bool; best", "items", "cannot equal 'Bag.items'"),
    ],
)
def test_a_mistake_in_a_refinement(tmp_path, old, new, marked, said):
    with pytest.raises(InputError) as caught:
        loaded(tmp_path, BEST.replace(old, new))
    first = caught.value.diagnostics[0]
    assert first.span.text == marked
    assert said in f"{first.message} {first.hint}"


def test_parameters_keep_their_names(tmp_path):
    text = BEST_CODE.replace(
        "add(n : nat) do if n > best then best := n end", "add(m : nat) do skip"
    )
    assert "the parameter 'n' is named 'm'" in only_error(tmp_path, text)[1]


def test_an_implementation_is_held_to_its_rules_and_ends_the_chain(tmp_path):
    assert only_error(tmp_path, BEST_CODE.replace("init best := 0", "init best :in set {0}"))
    text = 'import "code.specc"; refinement More refines BestCode'
    assert "is an implementation" in only_error(tmp_path, text, code=BEST_CODE)[1]


def test_files_that_include_each_other_are_refused(tmp_path):
    other = 'import "model.specc"; machine Other includes m : M;'
    text = 'import "other.specc"; machine M includes o : Other;'
    assert "in a cycle" in only_error(tmp_path, text, other=other)[1]

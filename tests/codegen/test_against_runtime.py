from pathlib import Path

import pytest
from codegen.comparing import compare
from commandline import written
from compiled import Compiled

from specc._checker.loader import load, load_text

ROOT = Path(__file__).parent.parent.parent
SHIPPED = sorted(
    path
    for folder in ("specs", "examples")
    for path in (ROOT / folder).rglob("*.specc")
    # An exercise's starting file is meant to be wrong.
    if not (path.parent / "exercises.toml").exists()
    and any(line.startswith("implementation ") for line in path.read_text("utf-8").splitlines())
)

NUMBERS = """
machine Numbers
types
  Small = int inv n == abs n <= 1000;
constants
  least : int = -2147483648;
  zero : nat default 0;
  large : nat default 2000000000;
operations
  quotient(a, b : int) : int pre b <> 0 and (a <> least or b <> -1) do return a div b end
  remainder(a, b : int) : int pre b <> 0 do return a rem b end
  modulo(a, b : int) : int pre b <> 0 do return a mod b end
  natural(a : nat, b : nat1) : nat do return a mod b end
  by_literals(a : int) : int do return a mod 7 + a mod -7 + a rem 7 + a rem -1 + a div -9 end
  raised(a : int, n : nat) : int
    pre (abs a <= 1 and n <= 1000) or (n <= 31 and a ** n in set {least, ..., 2147483647})
    do return a ** n
  end
  signs(a, b : Small) : int do return -(-a) - -b - (a - b) * -(a + b) + abs (a - -3) end
  extremes(a, b : int) : int do return max({a, min({b, 5}), -2147483648}) end
  to_the_end(a : int) : nat
    pre a >= 2147483640
    do
      var n : nat := 0;
      for all i in set {a, ..., 2147483647} do n := n + i mod 5 end;
      for all i in set {2147483646, ..., 2147483647} do n := n + 1 end;
      for all i in set {least, ..., least + 2} do n := n + i mod 3 end;
      return n
  end
  never(a : int) : int
    do
      if zero <> 0 then return a div zero + a mod zero + a div (a * zero) end;
      return if large < 9 then large * large + (let v = large in v + v) else a
  end
  obvious(a : int, n : nat, b : bool) : bool
    do return a = a and a <= 2147483647 and a >= least and n >= 0 and (b <=> b) and a in set {a}
      and not not (not b = b) and a not in set {} and (a <> 1 or a <> 2) and (false => b)
  end
"""

ARRAYS = """
machine Arrays
types
  Aspect = <red> | <yellow> | <green>;
  Proceed = Aspect inv a == a <> <red>;
  Side = <up> | <down>;
  Row = seq of int inv s == len s = n;
  Three = seq of int inv s == 3 = len s;
  None = seq of bool inv s == len s = n - n;
  Grid = seq of Row inv g == len g = 2;
  Signals = map int to Aspect inv m == dom m = {-2, ..., n};
  Far = map int to bool inv m == dom m = {-2147483648, ..., -2147483646};
  Sides = map Side to nat inv m == dom m = {<up>, <down>};
  Speeds = map Aspect to nat inv m == forall a : Aspect & a in set dom m;
constants
  n : nat1 default 3;
  speed : Speeds = {<red> |-> 0, <yellow> |-> 45, <green> |-> 110};
  start : Grid = [[i * j | j in set {1, ..., n}] | i in set {1, 2}];
functions
  doubled(r : Row) : Row == [r(i) mod 100 * 2 | i in set inds r];
  next(a : Aspect) : Aspect == cases a: <red> -> <yellow>, <yellow>, <green> -> <green> end;
  unused(r : Row) : Row == r;
state
  row, other : Row;
  none : None;
  grid : Grid;
  signals : Signals;
  far : Far;
  sides : Sides;
definitions
  clear(i : int) == i in set dom signals and signals(i) <> <red>;
  ordered == forall i, j in set inds row & i < j => row(i) <= row(j);
init
  row := [0 | i in set {1, ..., n}] || other := start(2) || grid := start || none := []
  || signals := {i |-> <red> | i in set {-2, ..., n}} || sides := {s |-> 0 | s : Side}
  || far := {i |-> false | i in set {-2147483648, ..., -2147483646}}
operations
  put(i : nat1, v : int) pre i <= n do row(i) := v || other(i) := row(i) end
  swap() do row := other || other := row end
  load(r : Row) : Row do var old : Row := row; row := r; return old end
  cell(i, j : nat1, v : int) when i <= 2 and j <= len unused(row) do grid(i)(j) := v end
  line(b : bool) do grid(1) := if b then doubled(grid(2)) else row ++ {1 |-> 7} ++ {n |-> 8} end
  peek() : int do return doubled(row)(n) + (if ordered then row else other)(1) mod 9 end
  three() : Three do return if n = 3 then row else [1, 2, row(1)] end
  step(i : int) : nat
    when i in set dom signals
    do signals(i) := next(signals(i)); return speed(signals(i))
  end
  stop(i : int) when clear(i) and exists j in set {i, ..., n} & clear(j) do signals(i) := <red> end
  flip(i : int) when i in set dom far do far(i) := not far(i) end
  count(s : Side) when s in set dom sides do sides(s) := sides(s) + 1 end
  order() : nat
    do
      var digits : nat := 0;
      for all a in set dom speed do digits := digits * 10 + speed(a) mod 7 end;
      for all i in set inds none do if none(i) then digits := 0 end end;
      return digits + (if forall a : Proceed & speed(a) > 0 then 1 else 0)
  end
  sort()
    do
      while not ordered or exists i in set {1, ..., n - 1} & row(i) > row(i + 1) do
        for all i in set {2, ..., n} do
          if row(i - 1) > row(i) then row := row ++ {i - 1 |-> row(i), i |-> row(i - 1)} end
        end
      end
  end
  guarded(i : int) : bool
    do return i in set {1, ..., n} and (let v = row(i) in v > 0) or (let k = i in k = 0)
  end
"""

STATEMENTS = """
machine Statements
state
  x, y, z : int;
  mode : <a> | <b> | <c>;
definitions
  total == x mod 100 + y mod 100;
init
  x := 1 || y := 2 || z := 3 || mode := <a>
operations
  put(v : int) do x := v end
  read_x() : int do return x end
  rotate() do x := y || y := z || z := x end
  through_calls() do x := y || y := read_x() || z := total end
  nested(b : bool)
    do (x := z; x := x mod 10 + 1) || if b then y := x || z := y else z := x end
  end
  with_result() : int do x := y || return x end
  locals(a : int) : int
    do
      var p : int := a; var q : int := x; var spare : int; var only_set : int := 0;
      p := q || q := p; only_set := 1; return p div 2 - q div 4
  end
  turn() : bool
    do
      cases mode: <a> -> mode := <b>, <b> -> mode := <c>, <c> -> (mode := <a>; return true) end;
      return <a> = <b>
  end
  bound(k : nat) : nat
    pre k <= 8
    do
      var top : nat := k;
      for all i in set {1, ..., top} do top := top + 1 end;
      while true do if top mod 5 = 0 then return top end; top := top + 1 end
  end
  partial(k : nat) : nat pre k <= 1 do cases k: 0 -> return 5, 1 -> return 6 end end
"""

COUNTER = """
machine Counter
types
  Marks = seq of bool inv s == len s = limit;
constants
  limit : nat1;
state
  n : nat;
  marks : Marks;
definitions
  full == n = limit;
init
  n := 0 || marks := [false | i in set {1, ..., limit}]
operations
  up() : nat when not full do n := n + 1; marks(n) := not marks(n); return n end
  clear() do n := 0 end
  unused() do n :in set {0} end
"""

PAIR = """
import "counter.specc";
machine Pair
includes
  a : Counter(limit = 2);
  b : Counter(limit = 5);
state
  seen : nat;
init
  seen := 0
operations
  both() do a.up() || b.up() || seen := a.n + b.n end
  twice() : nat when seen < 5 do seen := seen + 1; b.up(); return b.up() end
  either() do if a.full then b.up() else seen := a.up() end end
  reset() do a.clear() || b.clear() || seen := if a.full then 1 else 0 end
"""

AWKWARD_NAMES = """
machine INT32
types
  State = <int> | <MAX> | <22イT> | <22ロT> | <1RT> | <init>;
  配列 = seq of State inv s == len s = 2;
constants
  MIN : nat default 3;
  t : nat = 4;
functions
  exp(double : int) : int == double mod 3;
  fault(abort : int) : int == abs (abort rem 5);
state
  static, NULL, EOF, errno, linux, int32_t, _Bool, __x, x', x_, x, INT32_t : int;
  信号, 進路 : State;
  at : 配列;
init
  static := 0 || NULL := 1 || EOF := 2 || errno := 3 || linux := 4 || int32_t := 5 || _Bool := 6
  || __x := 7 || x' := 8 || x_ := 9 || x := 10 || INT32_t := 11
  || 信号 := <22イT> || 進路 := <MAX> || at := [<int>, <1RT>]
operations
  MAX(switch, INT32_exp, memset, État, Etat : int) : int
    pre "*/ #error /* ??/" <> "\\u202e\\\\" and {1} \\ {2} = {1}
    do var value : int := exp(switch) + fault(memset); NULL := INT32_exp; x' := État || x := Etat;
       return value + MIN + t
  end
  go(current : State) when current <> 信号 do 信号 := current || 進路 := 信号 || at(1) := 進路 end
  go_enabled() do x_ := x end
  設定する操作の名前がとても長くて切り詰められる一() do static := 1 end
  設定する操作の名前がとても長くて切り詰められる二() do static := 2 end
"""


def agree(specification, folder, *settings):
    program = Compiled(specification, folder, *settings)
    assert compare(program, runs=2, steps=150) == {each.name for each in program.machine.operations}


@pytest.mark.parametrize(
    ("text", "settings"),
    [(NUMBERS, []), (ARRAYS, []), (ARRAYS, ["n=1"]), (STATEMENTS, []), (AWKWARD_NAMES, [])],
    ids=["numbers", "arrays", "short arrays", "statements", "names"],
)
def test_c_does_what_the_runtime_does(tmp_path, text, settings):
    agree(load_text(text), tmp_path, *settings)


def test_a_guarded_call_blocks_its_caller(tmp_path):
    written(tmp_path, COUNTER, "counter.specc")
    agree(load([written(tmp_path, PAIR)])[0], tmp_path)


def test_division_at_the_edges(tmp_path):
    expected = {
        "quotient(-7, 2)": -3,
        "quotient(7, -2)": -3,
        "remainder(-7, 2)": -1,
        "remainder(7, -2)": 1,
        "modulo(-7, 2)": 1,
        "modulo(7, -2)": -1,
        "modulo(-7, -2)": -1,
        "remainder(least, -1)": 0,
        "modulo(least, -1)": 0,
        "modulo(2147483647, least)": -1,
        "modulo(least, 2147483647)": 2147483646,
        "raised(-2, 31)": -2147483648,
        "raised(46340, 2)": 2147395600,
        "raised(2147483647, 1)": 2147483647,
        "raised(0, 0)": 1,
        "to_the_end(2147483647)": 7,
    }
    assert Compiled(load_text(NUMBERS), tmp_path).results(*expected) == list(expected.values())


@pytest.mark.slow
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: str(path.relative_to(ROOT)))
def test_shipped_implementations(tmp_path, path):
    program = Compiled(load([path])[0], tmp_path)
    assert compare(program, runs=2, steps=8 * len(program.machine.operations))

"""Machines that include and refine each other, as files in a folder."""

from commandline import written

BUFFER = """
machine Buffer
types
  Id    = given default 2;
  Index = nat inv i == i <= size;
  Slot :: n : nat inv s == s.n <= size;
  Cell :: at : Index;
  Tag  :: id : Id;
constants
  size  : nat1 default 3;
  twice = 2 * size;
  spare : nat default 1;
assumptions
  small: size <= 10;
  free: spare < 5;
functions
  clip(n : nat) : Index == if n > size then size else n;
  same(n : nat) : nat == n;
  first[@T](s : seq of @T) : seq of @T == s(1, ..., size);
state
  count : Index;
  slots : set of Slot;
  cell  : Cell;
definitions
  full == count = size;
invariants
  bounded: count <= twice;
views
  level: node count end
init
  count := 0; slots := {}; cell := mk_Cell(0)
operations
  add(n : nat) : nat
    pre not full
    do count := clip(count + same(n)); cell := mk_Cell(count); return count
  end
  put(s : Slot) do slots := {s} end
  peek() : nat do return len first[nat]([1, 2, 3, 4, 5, 6]) end
"""

PAIR = """
import "buffer.specc";
machine Pair
includes a : Buffer(size = 5); b : Buffer(size = k + 1);
constants k : nat default 1;
assumptions fits: k <= 4;
state n : a.Index;
invariants below: n <= a.size;
transitions rising: a.count >= a.count~;
init n := a.count
operations
  fill(m : nat) writes a, n when not a.full do n := a.add(m); a.put(mk_Slot(5)) end
  look() : nat do return b.peek() end
"""

BAG = """
machine Bag
state items : set of nat; calls : nat;
definitions empty == items = {};
views all_items: for all i in set items do node i end end
init items := {} || calls := 0
operations
  add(n : nat) pre n < 10 do items := items union {n} || calls := calls + 1 end
  top() : nat pre not empty do return max(items) end
"""

BEST = """
import "bag.specc";
refinement Best refines Bag
state best : nat; calls : nat;
invariants largest: best = max(items union {0});
init best := 0; calls := 0
operations
  add(n : nat) pre n < 20 do if n > best then best := n end; calls := calls + 1 end
  top() : nat do return best end
"""

BEST_CODE = """
import "best.specc";
implementation BestCode refines Best
state best : nat;
init best := 0
operations
  add(n : nat) do if n > best then best := n end end
  top() : nat do return best end
"""


def model(folder, text, **others):
    """The path of `text`, written beside the machines above and any `others`."""
    files = {"buffer": BUFFER, "pair": PAIR, "bag": BAG, "best": BEST} | others
    for name, content in files.items():
        written(folder, content, f"{name}.specc")
    return written(folder, text)

"""Machines of any size, for measuring how specc scales."""


def _machine(name, state, invariants, init, operations):
    sections = {
        "state": state,
        "invariants": invariants,
        "init": [" ||\n  ".join(init)],
        "operations": operations,
    }
    body = "".join(
        f"\n{heading}\n" + "".join(f"  {line}\n" for line in lines)
        for heading, lines in sections.items()
    )
    return f"machine {name}\n{body}"


def chain(size, fault=None):
    """As many variables, invariants and operations. Each invariant ties two neighbours together.

    So every variable is connected with every other, and no obligation is independent of the rest.
    `fault` numbers an operation whose guard is too weak.
    """
    numbers = range(size)

    def guard(i):
        return "true" if i in (0, fault) else f"passed{i} < passed{i - 1}"

    return _machine(
        "Chain",
        [f"passed{i} : nat;" for i in numbers],
        [f"order{i}: passed{i} <= passed{max(i - 1, 0)};" for i in numbers],
        [f"passed{i} := 0" for i in numbers],
        [f"pass{i}() when {guard(i)} do passed{i} := passed{i} + 1 end" for i in numbers],
    )


def sections(size):
    """Like `chain`, with sets of trains for the numbers and quantifiers in the invariants."""
    numbers = range(size)
    text = _machine(
        "Sections",
        [f"cleared{i} : set of Train;" for i in numbers],
        [
            f"order{i}: forall t in set cleared{i} & t in set cleared{max(i - 1, 0)};"
            for i in numbers
        ],
        [f"cleared{i} := {{}}" for i in numbers],
        [
            f"clear{i}(t : Train) when {f't in set cleared{i - 1}' if i else 'true'} "
            f"do cleared{i} := cleared{i} union {{t}} end"
            for i in numbers
        ],
    )
    return text.replace("\nstate", "\ntypes\n  Train = given default 2;\n\nstate", 1)


def branches(count):
    """One operation of `count` branches in a row, and so of 2 ** count paths."""
    steps = [
        f"if {i} in set clear then free := free + 1 || held := held \\ {{{i}}} "
        f"else busy := busy + 1 || held := held union {{{i}}} end"
        for i in range(1, count + 1)
    ]
    body = ";\n    ".join(["free := 0", "busy := 0", *steps])
    return _machine(
        "Branches",
        ["free, busy : nat;", "held : set of nat;"],
        [f"counted: free + busy = {count};", f"known: held subset {{1, ..., {count}}};"],
        [f"free := {count}", "busy := 0", "held := {}"],
        [f"scan(clear : set of nat) do\n    {body}\n  end"],
    )

"""Breadth-first search, a batch of states at a time."""

from collections import Counter
from functools import partial
from typing import cast

import numpy as np

from specc._animator.steps import Call
from specc._explorer.budget import LimitReached
from specc._explorer.ctl import Checker
from specc._explorer.findings import Declined, Fault, FaultKind, Findings, Question
from specc._explorer.sliced.columns import Batch, Program
from specc._explorer.sliced.space import EDGE_TYPES, ArraySpace, Edges
from specc._explorer.sliced.store import Store
from specc._finite.system import Alarm, FiniteSystem, NotFinite
from specc._model.declarations import Operation
from specc._runtime.runtime import State


class _Escaped(Exception):
    def __init__(self, state: State) -> None:
        self.state = state


def search(question: Question, system: FiniteSystem) -> Findings:
    try:
        while True:
            try:
                return _Search(question, system).run()
            except _Escaped as escape:
                system = system.widened(escape.state)
    except NotFinite as error:
        raise Declined(str(error)) from None


class _Search:
    def __init__(self, question: Question, system: FiniteSystem) -> None:
        self._question, self._system = question, system
        self._fired: set[Operation] = set()
        self._findings = Findings("explicit", states=0, transitions=0, fired=self._fired)
        needed = [x for move in system.moves for x in (move.enabled, *move.after.values())]
        self._program = Program(system.circuit, [*needed, *(each.raised for each in system.alarms)])
        self._store = Store(system)
        self._expanded = self._transitions = 0
        self._edges: list[Edges] = []
        self._found: set[tuple[str, str]] = set()
        # Moves of one label are one transition where they lead to the same state.
        labels = [(move.operation, move.arguments, move.result) for move in system.moves]
        first = {label: number for number, label in reversed(list(enumerate(labels)))}
        self._labels = np.array([first[label] for label in labels], np.int64)
        counts = Counter(labels)
        self._is_shared = np.array([counts[label] > 1 for label in labels], np.bool_)

    def run(self) -> Findings:
        question, findings = self._question, self._findings
        with question.budget.stopping(findings):
            self._explore()
            findings.complete = True
        if question.properties and findings.stopped in (None, "states", "depth"):
            look = partial(question.budget.look, findings)
            with question.budget.stopping(findings):
                space = ArraySpace(self._system, self._store, self._edges, self._expanded, look)
                checker = Checker(space, question.fairness)
                for each in question.properties:
                    findings.verdicts[each.name] = checker.verdict(each.formula)
        return findings

    def _explore(self) -> None:
        limits, store, findings = self._question.budget.limits, self._store, self._findings
        depth = 0
        while self._expanded < len(store):
            if limits.depth is not None and depth > limits.depth:
                raise LimitReached("depth")
            level_end = len(store)
            while self._expanded < level_end:
                stop = min(level_end, self._expanded + self._program.batch_size)
                stop = stop if limits.states is None else min(stop, limits.states)
                if stop == self._expanded:
                    raise LimitReached("states")
                self._question.budget.look(findings)
                self._expand(self._expanded, stop)
                self._expanded = findings.states = stop
                findings.transitions = self._transitions
            findings.depth = depth
            depth += 1

    def _expand(self, start: int, stop: int) -> None:
        batch = Batch(self._program, self._store.rows(start, stop))
        for alarm in self._system.alarms:
            if raised := batch.column(alarm.raised):
                self._raise(alarm, start + _lowest(raised))
        rows, sources, moves, can_move = [], [], [], 0
        for number, move in enumerate(self._system.moves):
            if enabled := batch.column(move.enabled):
                positions = batch.where(enabled)
                rows.append(batch.changed(enabled, positions, move.after))
                sources.append(positions + start)
                moves.append(np.full(len(positions), number))
                can_move |= enabled
                self._fired.add(move.operation)
        if self._question.deadlock and (stuck := can_move ^ ((1 << stop - start) - 1)):
            self._report("deadlock", "deadlock", start + _lowest(stuck), None)
        if rows:
            source, by = np.concatenate(sources), np.concatenate(moves)
            self._count((source, by, self._store.add(np.concatenate(rows), source, by)))

    def _count(self, edges: Edges) -> None:
        sources, moves, targets = edges
        shared = self._is_shared[moves]
        triples = np.stack((sources[shared], self._labels[moves[shared]], targets[shared]), axis=1)
        distinct = len(np.unique(triples, axis=0)) if len(triples) else 0
        self._transitions += len(moves) - len(triples) + distinct
        if self._question.properties:
            self._edges.append(tuple(map(np.ndarray.astype, edges, EDGE_TYPES)))

    def _raise(self, alarm: Alarm, number: int) -> None:
        if alarm.kind == "escape":
            raise _Escaped(self._store.state(number))
        call = Call(alarm.operation, alarm.arguments) if alarm.operation else None
        self._report(cast(FaultKind, alarm.kind), alarm.name, number, call)

    def _report(self, kind: FaultKind, name: str, number: int, call: Call | None) -> None:
        if (kind, name) not in self._found:
            self._found.add((kind, name))
            self._findings.faults.append(Fault(kind, name, self._store.path(number), call))


def _lowest(column: int) -> int:
    return (column & -column).bit_length() - 1

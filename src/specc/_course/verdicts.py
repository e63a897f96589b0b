"""The usual commands on an answer, each reduced to the first thing that it finds wrong."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from specc._animator.data import files_for, with_data
from specc._animator.late_solver import LateSolver
from specc._animator.session import Session
from specc._animator.text import typed_text
from specc._course.marks import NotYet, Run, Unproved
from specc._data.validation.validating import Report, validate
from specc._explorer.budget import Limits
from specc._explorer.explore import Options, explore
from specc._explorer.reaching import reach
from specc._explorer.results import Exploration
from specc._model.declarations import Machine
from specc._prover.prove import prove
from specc._runtime.runtime import Settings

_SECONDS = 60.0


def demand_proof(machine: Machine) -> None:
    report = prove([machine])
    if report.interrupted:
        raise KeyboardInterrupt
    advice = f"To see every obligation: specc prove {machine.span.source.path}"
    if refuted := [each for each in report.results if each.status == "refuted"]:
        reaches = reach(refuted, {})
        found = [Unproved(each, reaches.get(each.obligation)) for each in refuted]
        # One that can really happen is the easiest to understand.
        first = min(found, key=lambda each: not (each.reach and each.reach.trace))
        raise NotYet("the prover found a counterexample.", first, advice=advice)
    for each in report.results:
        if each.status == "unknown":
            advice = f"Try a simpler way to say it. {advice}"
            message = "the prover could not decide."
            raise NotYet(message, Unproved(each, None), advice=advice, undecided=True)


def explored(session: Session, *, deadlock: bool) -> Exploration:
    options = Options(limits=Limits(seconds=_SECONDS), deadlock=deadlock)
    result = explore(session.machine, session.runtime.settings, options)
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    return result


def failures(result: Exploration, among: Collection[str] | None = None) -> Iterator[NotYet]:
    """Those of the clauses named by `among`, or else all."""
    for each in result.violations:
        is_clause = each.problem.kind in ("invariant", "transition")
        if among is None or (is_clause and each.problem.name in among):
            yield NotYet("this run goes wrong:", Run(result.machine, each.trace), each.problem)
    for name, answer in result.answers.items():
        if answer.status == "fails" and (among is None or name in among):
            run = [Run(result.machine, answer.trace)] if answer.trace else []
            message = f"the property {name} fails{', as this run shows:' if run else '.'}"
            yield NotYet(message, *run, span=answer.clause.span)


def demand_settled(result: Exploration) -> None:
    if not result.is_settled:
        advice = f"To see why: specc explore {result.machine.span.source.path}"
        raise NotYet("the search could not decide.", advice=advice, undecided=True)


def validated(machine: Machine, data: Mapping[str, Path]) -> Report:
    files = {
        constant: file
        for name, path in data.items()
        for constant, file in files_for(machine, typed_text("data", name), path, None).items()
    }
    settings, dataset = with_data(machine, Settings(), files)
    return validate(machine, settings, dataset, LateSolver(), _SECONDS)


def demand_valid(report: Report, message: str) -> None:
    if report.violations:
        raise NotYet(message, report, undecided=all(x.undecided for x in report.violations))

"""Scripts in an exercise. They may only make calls and test them, so none can force a state."""

from pathlib import Path

from specc._animator import checks, reading, text
from specc._animator.session import Session
from specc._animator.steps import Problem, Rejected
from specc._course.marks import NotYet, Run
from specc._explorer.confirming import Trace
from specc._runtime.errors import Undefined
from specc._source.decoding import read_source
from specc._source.spans import NOWHERE, Span


def _fault(session: Session, what: str, *problems: Problem, span: Span = NOWHERE) -> NotYet:
    undecided = bool(problems) and all(each.undecided for each in problems)
    if len(session.steps) < 2:
        return NotYet(f"{what}.", *problems, span=span, undecided=undecided)
    run = Run(session.machine, Trace(tuple(session.steps)))
    return NotYet(f"{what}, after this run:", run, *problems, span=span, undecided=undecided)


def play(session: Session, script: Path, *, may_violate: bool) -> None:
    line = NOWHERE
    try:
        session.start()
        for each in text.lines_of(read_source(script)[0]):
            if (line := text.without_comment(each)).text:
                _play_line(session, line)
            if session.step.problems and not may_violate:
                raise Rejected("a requirement is broken", *session.step.problems)
    except Rejected as rejected:
        raise _fault(session, rejected.headline, *rejected.problems, span=line) from None
    except Undefined as error:
        raise _fault(session, error.message, span=line) from None


def demand_true(session: Session, condition: Span, headline: str) -> None:
    expr = reading.read_condition(session.specification, condition)
    if not session.evaluate(expr)[0]:
        why = checks.explanation(session.runtime, expr, session.variables)
        problem = Problem("expectation", "expect", "this is false", condition, None, why)
        raise _fault(session, headline, problem)


def _play_line(session: Session, line: Span) -> None:
    specification = session.specification
    if not line.text.startswith(":"):
        written, pick = text.split_pick(line)
        invocation = reading.read_invocation(specification, written)
        call = reading.call_of(session.runtime, invocation, session.state)
        wanted = reading.read_pick(specification, pick, call.operation) if pick else None
        session.perform(call, wanted)
        return
    command, rest = text.split_command(line)
    if command.text == ":reset":
        picks = text.split(rest, "where")[1:]
        session.start(reading.read_pick(specification, picks[0], None) if picks else None)
    elif command.text == ":expect":
        demand_true(session, rest, "the result is not as expected")
    elif command.text == ":refuse":
        invocation = reading.read_invocation(specification, rest)
        call = reading.call_of(session.runtime, invocation, session.state)
        if not session.stepper.refusal(call, session.state):
            raise _fault(session, f"{call} must be refused", span=line)
    else:
        advice = "Write one call on each line. :reset, :expect and :refuse are allowed too."
        raise NotYet(f"{command.text} is not allowed in an exercise.", advice=advice, span=command)

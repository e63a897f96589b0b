"""Putting a question to one engine, with no choice of engine in between."""

from specc._checker.loader import load_text
from specc._explorer.budget import Budget, Limits
from specc._explorer.findings import Question
from specc._explorer.formulas import Property, normal_form
from specc._runtime.runtime import Runtime


def question(text, *, deadlock=False, progress=None, **limits):
    runtime = Runtime(load_text(f"machine M {text}").machine)
    clauses = runtime.machine.properties
    properties = tuple(Property(each, normal_form(runtime, each.condition)) for each in clauses)
    return Question(runtime, Budget(Limits(**limits), progress), deadlock, properties)


def depths(findings):
    """The number of steps to each fault, with the call at fault."""
    return {(f.kind, f.name): len(f.path.steps) + bool(f.call) for f in findings.faults}


def verdicts(findings):
    return {name: verdict.status for name, verdict in findings.verdicts.items()}

"""Proving a model given as text."""

from specc._checker.loader import load_text
from specc._prover.prove import Options, prove


def proved(text, path="model.specc", **options):
    options = {"jobs": 1, "cache": False, "timeout": 30, **options}
    return prove([load_text(text, path).machine], Options(**options))


def failures(report):
    """The status of each obligation that is not proved, by its id without the module."""
    return {
        result.obligation.id.partition("/")[2]: result.status
        for result in report.results
        if result.status != "proved"
    }


def failures_in(text, path="model.specc", **options):
    return failures(proved(text, path, **options))

"""A wrong result is shown beside the abstract one, and not under the obligation's own names."""

import json

from commandline import EXAMPLES, specc


def test_both_results_are_named():
    model = EXAMPLES / "course" / "09-refinement-to-c" / "brake_check.specc"
    (found,) = json.loads(specc("prove", model, "--only", "*/refinement", "--json").out)[
        "obligations"
    ]
    results = {n: v for n, v in found["counterexample"].items() if "result" in n.lower()}
    assert results == {"RESULT": "true", "abstract RESULT": "false"}

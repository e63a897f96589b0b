from specc._prover.prove import Options, prove


def results_of(machine, owners):
    """The results of the obligations of some definitions."""
    results = prove([machine], Options(timeout=2, jobs=1, cache=False)).results
    return [each for each in results if each.obligation.owner in owners]

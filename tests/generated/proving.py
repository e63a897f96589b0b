from specc._prover.prove import Options, prove


def statuses(machine, owners):
    """The obligations of some definitions, each with its status."""
    results = prove([machine], Options(timeout=2, jobs=1, cache=False)).results
    return [(each.obligation, each.status) for each in results if each.obligation.owner in owners]

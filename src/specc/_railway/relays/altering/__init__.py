"""From old circuits to new ones, with the fewest contacts added and removed."""

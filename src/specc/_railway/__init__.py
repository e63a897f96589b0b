"""Control tables, and the stations that they describe."""

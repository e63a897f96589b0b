"""Control tables, the stations that they describe, and relay circuits."""

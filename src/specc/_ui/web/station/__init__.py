"""The signalling panel of a station. It only calls and reads the generic interlocking."""

"""The actions of `specc relay`."""

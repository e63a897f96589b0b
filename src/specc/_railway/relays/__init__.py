"""Relay circuits: reading, generating, minimising and comparing them."""

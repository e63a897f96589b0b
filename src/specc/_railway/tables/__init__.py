"""Readers of the notations in which control tables are written."""

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".yml", ".yaml")

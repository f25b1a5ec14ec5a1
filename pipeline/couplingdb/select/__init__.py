"""Coupling selection. The rules are the macros in sql/; the Python here only calls them."""

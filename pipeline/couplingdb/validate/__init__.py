"""Schemas and cross-checks -> findings; the audit of a published database."""

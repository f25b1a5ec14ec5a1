"""Editions on disk, the published database, and the difference between editions."""

"""Tables + recipe -> observations -> one row per coupling, in fixed units."""

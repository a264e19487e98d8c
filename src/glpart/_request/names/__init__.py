"""The names of parts. `rule` says which places they may take, for `partition` and `verify` alike."""

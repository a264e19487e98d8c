"""Disjoint paths, essential terminals, witnesses and the paper's conditions."""

"""Bringing the loads into their ranges."""

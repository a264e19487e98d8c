"""Lowering the objective while the loads stay in their ranges."""

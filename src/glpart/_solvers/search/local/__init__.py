"""The state that all phases share, and the moves that keep its parts connected."""

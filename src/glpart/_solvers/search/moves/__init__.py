"""The moves: ways to make attempts. `tables` lists them, with the problems that each suits."""

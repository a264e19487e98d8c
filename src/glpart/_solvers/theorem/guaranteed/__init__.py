"""The paper's main algorithm; `rounds` is its loop."""

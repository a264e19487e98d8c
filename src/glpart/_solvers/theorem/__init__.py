"""The paper's algorithms in their fast form. `glpart.reference` has them as the paper does."""

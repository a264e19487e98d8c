from glpart._solvers.search.parts import Parts as Parts

from glpart._solvers.search.moves.parts import Parts as Parts

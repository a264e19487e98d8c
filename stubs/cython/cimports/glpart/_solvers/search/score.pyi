from glpart._solvers.search.score import Score as Score

from glpart._solvers.search.moves.links import Links as Links

from glpart._solvers.search.moves.exchange import Exchange as Exchange

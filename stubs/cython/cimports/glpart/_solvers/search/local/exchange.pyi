from glpart._solvers.search.local.exchange import Exchange as Exchange

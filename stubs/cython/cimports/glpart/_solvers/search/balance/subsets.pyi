from glpart._solvers.search.balance.subsets import Subsets as Subsets

from glpart._solvers.search.costs import Costs as Costs

from glpart._solvers.search.local.pressure import Pressure as Pressure

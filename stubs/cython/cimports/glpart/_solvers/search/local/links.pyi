from glpart._solvers.search.local.links import Links as Links

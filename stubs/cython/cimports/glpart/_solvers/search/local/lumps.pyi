from glpart._solvers.search.local.lumps import Lumps as Lumps

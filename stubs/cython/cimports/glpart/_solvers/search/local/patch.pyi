from glpart._solvers.search.local.patch import Patch as Patch

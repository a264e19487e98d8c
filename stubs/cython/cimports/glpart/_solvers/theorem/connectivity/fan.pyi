from glpart._solvers.theorem.connectivity.fan import Fan as Fan

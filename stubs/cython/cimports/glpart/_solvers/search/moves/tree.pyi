from glpart._solvers.search.moves.tree import Tree as Tree

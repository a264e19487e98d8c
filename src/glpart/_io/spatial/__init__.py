"""Who is whose neighbour among polygons, lines, points and the cells of a mesh."""

"""Who is whose neighbour among polygons, points and the cells of a mesh."""

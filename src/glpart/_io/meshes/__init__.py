"""The files of meshes.

Gmsh's and VTK's are read here, since meshio drops and reorders their cells, and cannot add to a file without
writing it anew. Others go through meshio. All come out as a meshio mesh with the cells in the file's order.
"""

"""Groups of symmetries of the subspaces of GF(q)^n: their orders, their elements, and their relatives."""

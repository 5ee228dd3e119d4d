"""Two ways to find the orbits of a group, each of which makes an `OrbitProblem`.

`listed` works in a list of all subspaces, and `claims` from the ladder, which has one representative of each orbit.
"""

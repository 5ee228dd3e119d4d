"""A complete enumeration of the linear rank-metric codes of one dimension on a diagram.

It lives in the core because a refutation is checked by replaying it. docs/methods.md has the argument.
"""

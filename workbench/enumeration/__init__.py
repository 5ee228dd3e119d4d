"""A complete enumeration of the linear rank-metric codes of one dimension on a diagram.

It lives in the core because a refutation is checked by replaying it. docs/probe.md has the argument.
"""

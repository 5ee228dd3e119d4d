"""The search for codes that a small group keeps.

A group of order N leaves about an N-th of the unknowns and of the conditions. Most actions of a group admit no code,
since the words that they fix fall short, so the work is to find the few that may.
"""

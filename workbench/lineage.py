"""A result's `method` tells its lineage: how a first code was found, and then each way in which it was improved."""

from __future__ import annotations

_THEN = ", then "


def continued(method: str, *steps: str) -> str:
    """The method with further steps. Each is named once, however many runs have taken it."""
    return _THEN.join(dict.fromkeys([*method.split(_THEN), *steps]))

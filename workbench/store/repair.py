"""Damaged codes in the library: finding them, clearing their cells, and telling whether `adopt` made them good."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Sequence

from workbench.errors import InputError
from workbench.parameters import decimal
from workbench.store import library
from workbench.store.shelf import Shelved
from workbench.store.witnesses import shipped_refutations, shipped_witnesses
from workbench.tables.bound import cell_name
from workbench.text import write_atomically

_MOST_NAMED = 5


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)


def find_damage(q: int) -> list[Shelved]:
    """The entries whose codes are damaged. If there are any, a copy of the file is kept beside it.

    A file that cannot be read at all is refused, since nothing in it could be told to be sound.
    """
    shelf = library.shelf(q)
    shipped_witnesses(q), shipped_refutations(q)
    damaged = shelf.damaged_cells()
    if damaged:
        content = shelf.path.read_bytes()
        copy = shelf.path.with_suffix(f".damaged-{hashlib.sha256(content).hexdigest()[:8]}")
        write_atomically(copy, [content])
        names = _listed([cell_name(cell) for cell in damaged])
        warnings.warn(f"{shelf.path} has damaged codes for {names}; the file as it was is kept as {copy}", stacklevel=1)
    return [shelf.cells[cell] for cell in damaged]


def clear_damage(q: int, lengths: Sequence[int]) -> None:
    """Empty the cells of these lengths whose codes are still damaged, so that they are built again."""
    with library.editing(q) as shelf:
        for cell in shelf.damaged_cells():
            if cell.n in lengths:
                del shelf.cells[cell]


def require_repaired(damage: Sequence[Shelved]) -> None:
    """Each of these entries must now have a sound code that is as large as the one that was listed."""
    still_damaged = {cell for q in {each.cell.q for each in damage} for cell in library.shelf(q).damaged_cells()}
    short = []
    for listed in damage:
        now = library.entry(listed.cell)
        if listed.cell in still_damaged:
            short.append(f"{cell_name(listed.cell)} is left damaged, since its n was not asked for")
        elif (size := now.size if now else 0) < listed.size:
            short.append(f"{cell_name(listed.cell)} has {decimal(size)} words for {decimal(listed.size)}")
    if short:
        raise InputError(
            f"the library's damage could not all be made good: {_listed(short)}; adopt a results folder that has "
            "these codes, or restore the file"
        )

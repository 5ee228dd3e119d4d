"""Corrects two figures that release 0.1.0 stored wrongly.

That release punctured a large product as if the matrices of a dual left factor were in echelon form. The code that
such a certificate describes is sound; only the stated size is that of other words. And its `skeleton` could take
`size_at_bound` from a lighter skeleton than the code's own.
"""

from __future__ import annotations

import dataclasses
import warnings

from workbench.codes.block import Block
from workbench.codes.code import Dual, Part, SubspaceCode
from workbench.codes.coset import Coset
from workbench.codes.product import Product
from workbench.codes.punctured import Punctured
from workbench.errors import LimitError
from workbench.formats.certificate import Certificate
from workbench.parameters import decimal, parse_decimal
from workbench.store.records import Record


class _MiscountedProduct(Product):
    def fills_alike(self, left: Coset) -> bool:
        return True


def _part_as_miscounted(part: Part) -> Part:
    match part:
        case Product():
            return _MiscountedProduct(part.field, _as_miscounted(part.left), _as_miscounted(part.right), part.code)
        case Dual():
            return dataclasses.replace(part, code=_as_miscounted(part.code))
        case Punctured():
            return dataclasses.replace(part, parent=_as_miscounted(part.parent))
    return part


def _as_miscounted(code: SubspaceCode) -> SubspaceCode:
    return dataclasses.replace(code, parts=tuple(map(_part_as_miscounted, code.parts)))


def _is_miscounted(code: SubspaceCode, size: int) -> bool:
    """Whether `size` is wrong, and is exactly what release 0.1.0 computed for the code."""
    try:
        return size != code.size and size == _as_miscounted(code).size
    except (LimitError, ValueError):  # ValueError: a factor that the miscount leaves empty has no dimension.
        return False


def corrected_certificate(found: Certificate) -> Certificate:
    """With its code's true size, if it states the one that release 0.1.0 counted."""
    code, size = found.code, found.amount
    if not isinstance(code, SubspaceCode) or size is None or not _is_miscounted(code, size):
        return found
    warnings.warn(
        f"the stated size {decimal(size)} comes from a fault of release 0.1.0 in puncturing products; "
        f"it is corrected to {decimal(code.size)}",
        stacklevel=1,
    )
    return dataclasses.replace(found, amount=code.size, k=code.k)


def _recounted(record: Record, code: SubspaceCode) -> Record:
    """A miscounted punctured product. Its sweep counted the same wrong words, so the task is open again."""
    details: dict[str, object] = {
        key: record.run.details[key]
        for key in ("method", "hyperplane", "vector", "parent_size")
        if key in record.run.details
    }
    if "hyperplane" in details:
        punctured = sum(part.size for part in code.parts if isinstance(part, Punctured))
        details |= {"pairs": 1, "exhaustive": False, "punctured_size": decimal(punctured), "contributions": []}
    run = dataclasses.replace(record.run, final=False, finished=None, details=details)
    return Record.seal({**record.data, "k": code.k, "size": decimal(code.size)}, run)


def _reweighed(record: Record, code: SubspaceCode) -> Record:
    """With the `size_at_bound` of the code's own skeleton."""
    blocks = [part.code for part in code.parts if isinstance(part, Block)]
    at_bound = sum(code.q ** block.diagram.bound(block.delta) for block in blocks)
    return record.with_run(details={**record.run.details, "size_at_bound": decimal(at_bound)})


def corrected_record(record: Record, code: SubspaceCode) -> Record:
    """The record, made to agree with its verified code."""
    if record.amount != code.size:
        return _recounted(record, code)
    if record.run.search == "skeleton" and "size_at_bound" in record.run.details:
        at_bound = parse_decimal("size_at_bound", record.run.details["size_at_bound"])
        return _reweighed(record, code) if at_bound < code.size else record
    return record

"""Functions on the library: a cell's best code, the tables, and taking improvements in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from workbench.errors import InputError
from workbench.parameters import integer
from workbench.runs import adoption
from workbench.runs.adoption import Gain
from workbench.runs.grid import integers
from workbench.runs.session import Session
from workbench.runs.task import Settings
from workbench.store import library
from workbench.store.folder import Store

Values = int | str | Iterable[int]
_CARRYING_STEPS, _CARRYING_SECONDS = 80, 10.0  # For a cell.


def adopting(
    session: Session, results: str | Path | None, q: Values | None, n: Values | None, again: bool, settings: Settings
) -> Iterator[Gain]:
    """The gains of `adopt`, each as soon as it is written."""
    fields = library.FIELDS if q is None else integers("q", q)
    if strange := [each for each in fields if each not in library.FIELDS]:
        raise InputError(f"the library has q = {', '.join(map(str, library.FIELDS))}, not {strange[0]}")
    lengths = [
        integer("n", each, 1, library.LONGEST) for each in integers("n", f"1..{library.LONGEST}" if n is None else n)
    ]
    if results is not None and not Path(results).is_dir():
        raise InputError(f"there is no results folder {results}")
    adoption.require_writable_library()
    if settings.time_limit is None and settings.steps is None:
        settings = Settings(settings.seed, _CARRYING_SECONDS, _CARRYING_STEPS)
    if results is not None:
        yield from adoption.take_improvements(Store(results), fields, lengths)
    yield from adoption.carry_up(session, settings, fields, lengths, again)


def adopt(
    results: str | Path | None = None,
    *,
    q: Values | None = None,
    n: Values | None = None,
    again: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    steps: int | None = None,
    jobs: int | None = None,
) -> list[Gain]:
    """Take what the folder `results` has better into the library, and rebuild the cells that are built on it.

    `q` and `n` keep to some cells. `again` rebuilds them all, which is of use with another `seed` or a larger budget.
    `time_limit` and `steps` are for each cell. Returns the improvements.
    """
    with Session(jobs=jobs) as session:
        return list(adopting(session, results, q, n, again, Settings(seed, time_limit, steps)))

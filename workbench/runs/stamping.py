"""What the runner adds to the steps that a search hands in: the run, and the codes that the search was given."""

from __future__ import annotations

from collections.abc import Iterator

import workbench
from workbench.codes.code import SubspaceCode
from workbench.parameters import CellKey
from workbench.provenance import Parent, Provenance, Run, method_in_words
from workbench.runs.budget import Budget
from workbench.runs.search import Candidate, Source
from workbench.runs.task import Task


def _parts_within(code: SubspaceCode) -> set[int]:
    """The identities of the code's parts, and of those of the codes inside it."""
    seen, waiting = set(), list(code.parts)
    while waiting:
        if id(part := waiting.pop()) not in seen:
            seen.add(id(part))
            waiting += [each for inner in part.inner_codes for each in inner.parts]
    return seen


def _stored_within(code: SubspaceCode, budget: Budget) -> Iterator[Parent]:
    """The stored codes that a construction has built into this one."""
    stored = [each for each in budget.known if isinstance(each, SubspaceCode)]
    within = _parts_within(code) if stored else set()
    for each in stored:
        if within.issuperset(map(id, each.parts)):
            for k in {each.k, None}:  # It may be stored under mixed dimension.
                if steps := budget.provenances.get((CellKey(each.q, each.n, each.d, k).smaller_side, each.size)):
                    yield from steps[-1].parents


def stamped(task: Task, candidate: Candidate, budget: Budget) -> Provenance:
    """A search that gives no steps has one. So has one that renames the method of another search's candidate."""
    words, lent = method_in_words(task.search.name, candidate.details), dict(budget.library.used)
    steps = Provenance.of(candidate.provenance or words)
    if candidate.details.get("method") and words != steps.label:
        steps = Provenance.of(words)
    elif candidate.provenance and isinstance(task.subject, CellKey):
        lent.pop(task.subject.smaller_side, None)  # The steps say whether the code comes from this one.
    given = (getattr(task.parameters, name) for name in task.arguments)
    parents = [Parent("file", each.digest) for each in given if isinstance(each, Source)]
    if isinstance(candidate.code, SubspaceCode):
        parents += _stored_within(candidate.code, budget)
    parents += [entry.as_parent for entry in lent.values()]
    limits = {"seconds": task.seconds, "steps": task.settings.steps}
    run = Run(task.search.name, task.arguments, task.settings.seed, limits, workbench.__version__)
    return steps.stamped(run, parents)

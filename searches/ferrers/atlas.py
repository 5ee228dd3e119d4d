"""The atlas of a box: construct what can be constructed, search the rest, and spread every witness and refutation."""

from __future__ import annotations

from collections.abc import Iterator

from searches.ferrers import FERRERS, Atlas, Ferrers
from searches.ferrers.probe import deduced
from searches.ferrers.witnesses import knowledge_for
from workbench.rank.code import FOUND
from workbench.rank.diagram import pairs_in_box
from workbench.rank.transfer import Refuted
from workbench.runs.result import FerrersResult
from workbench.runs.session import Outcome, Session
from workbench.runs.task import Settings, Task
from workbench.store.diagrams import Knowledge, Pair

_TASKS_A_WAVE = 16  # Of reducible pairs, of which each wave's witnesses may settle some.


def _pair(known: Knowledge, task: Task) -> Pair:
    return known.pair(task.parameters.rows, task.parameters.delta)


def _urgency(task: Task) -> tuple[bool, int, int]:
    wanted = task.parameters
    return not wanted.diagram.is_irreducible(wanted.delta), wanted.target, wanted.diagram.dots


def _learn(known: Knowledge, result: FerrersResult) -> None:
    if result.origin.startswith(FOUND):
        known.builder.add(result.code)
    if record := result.certificate.get("refutation"):
        known.refuted.append(Refuted.behind(result.code, record))


def _search_open_pairs(tasks: list[Task], known: Knowledge, session: Session) -> dict[str, Outcome]:
    """Irreducible pairs come first, since their witnesses settle the most."""
    searched: dict[str, Outcome] = {}
    while tasks := [task for task in tasks if task.key not in searched and _pair(known, task).status == "open"]:
        tasks.sort(key=_urgency)
        is_reducible = _urgency(tasks[0])[0]
        wave = [task for task in tasks if _urgency(task)[0] == is_reducible]
        arrived = session.run(wave[:_TASKS_A_WAVE] if is_reducible else wave)
        for done in sorted(arrived, key=lambda each: each.task.key):  # The order of arrival must not matter.
            searched[done.task.key] = done
            if isinstance(done.result, FerrersResult):
                _learn(known, done.result)
    return searched


def survey(atlas: Atlas, session: Session, settings: Settings) -> Iterator[Outcome]:
    """An outcome for each pair, with all that any of them has found."""
    tasks = [
        Task(FERRERS, Ferrers(q=atlas.q, rows=diagram.rows, delta=delta, engine=atlas.engine), settings, "atlas")
        for diagram, delta in pairs_in_box(*atlas.sides)
    ]
    if not all(map(session.finished, tasks)):
        session.require_writable(tasks)
    known = knowledge_for(atlas.q, session.knowing(tasks[-1]))
    searched = {} if atlas.engine == "construct" else _search_open_pairs(tasks, known, session)
    for task in tasks:
        outcome, pair = searched.get(task.key), _pair(known, task)
        result = outcome.result if outcome else session.finished(task)
        if outcome and (outcome.error or result is None):
            yield outcome
        elif result and result.dimension >= pair.dimension and result.upper <= pair.upper:
            yield Outcome(task, result)
        else:
            yield session.accept(task, deduced(task.parameters, known), known.refuted)

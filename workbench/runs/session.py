"""The runner: skips what is stored, runs the rest in parallel, and stores each verified result as it arrives."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import joblib

from workbench.errors import InputError, LimitError, WorkbenchError
from workbench.formats import certificate
from workbench.formats.certificate import Json
from workbench.parameters import integer
from workbench.runs.cluster import ClusterWorkers
from workbench.runs.local import LocalWorkers
from workbench.runs.result import Result, make_result
from workbench.runs.search import Candidate
from workbench.runs.store import Store, merit, sealed
from workbench.runs.task import Job, Reply, Task, certify
from workbench.tables.cited import read_table
from workbench.text import write_atomically
from workbench.verifier.verdict import Verification

_cores = cache(joblib.cpu_count)


@dataclass(frozen=True)
class Outcome:
    """A task's result, or its error and exit status. A result that could not be stored has both."""

    task: Task
    result: Result | None = None
    error: str = ""
    status: int = 0

    def require(self) -> Result:
        if self.error or self.result is None:
            raise {2: InputError, 3: LimitError}.get(self.status, WorkbenchError)(f"{self.task}: {self.error}")
        return self.result


class Session:
    """Workers and a store, kept for as long as a command runs. Use it in a `with` block."""

    def __init__(
        self,
        results: str | Path | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        table: str | Path | None = None,
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self.jobs = _cores() if jobs is None else integer("jobs", jobs, 1, 4096)
        self.table = None if table is None else read_table(table)
        self.store = None if results is None else Store(results)
        self._scheduler, self._progress = scheduler, progress
        self._workers: LocalWorkers | ClusterWorkers | None = None
        self._done = self._total = 0

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        if self._workers:
            self._workers.close()

    def _stored(self, task: Task) -> tuple[Json, Verification] | None:
        return None if self.store is None else self.store.best(self.store.of_task(task.key))

    def _inputs(self, task: Task) -> str:
        search = task.search
        if self.store is None or search.needs is None or not search.follows_store or task.settings.fresh:
            return ""
        return self.store.fingerprint(search.needs(task.parameters), search.name)

    def _was_tried(self, task: Task, inputs: str) -> bool:
        """Whether the task has run to the end of as large a budget, on these inputs."""
        seconds, steps = (math.inf if limit is None else limit for limit in (task.seconds, task.settings.steps))
        entries = [] if self.store is None else self.store.of_task(task.key)
        return any(e.inputs == inputs and e.rank[1][0] >= seconds and e.rank[1][1] >= steps for e in entries)

    def finished(self, task: Task) -> Result | None:
        """The stored result, if running the task again could add nothing."""
        stored = None if task.settings.fresh else self._stored(task)
        if stored and (stored[0]["run"]["final"] or self._was_tried(task, self._inputs(task))):
            return make_result(*stored, True, self.table)
        return None

    def best_of(self, subject: tuple[Any, ...]) -> Result | None:
        """The best stored result for a cell or a diagram, whichever task found it."""
        stored = None if self.store is None else self.store.best(self.store.of_subject(subject))
        return stored and make_result(*stored, True, self.table)

    def known(self, task: Task, loaded: dict[Any, list[Json]]) -> tuple[Json, ...]:
        """The stored certificates that the task's search asks for."""
        if self.store is None or task.settings.fresh or task.search.needs is None:
            return ()
        needs = list(dict.fromkeys(task.search.needs(task.parameters)))
        loaded.update({need: self.store.known(need) for need in needs if need not in loaded})
        return tuple(data for need in needs for data in loaded[need])

    def run(self, tasks: Sequence[Task]) -> Iterator[Outcome]:
        """Outcomes as they arrive. Every task sees the store as it is now, so their order cannot matter."""
        self._total += len(tasks)
        self._progress(self._done, self._total)
        waiting = []
        for task in tasks:
            if result := self.finished(task):
                yield self._count(Outcome(task, result))
            else:
                waiting.append(task)
        if not waiting:
            return
        loaded: dict[Any, list[Json]] = {}
        inputs = {task.key: self._inputs(task) for task in waiting}
        threads = 1 if self._scheduler else max(1, self.jobs // len(waiting))
        jobs = [Job(task, threads, self.known(task, loaded), self._state(task)) for task in waiting]
        if self._workers is None:
            folder = None if self.store is None else self.store.folder
            self._workers = (
                ClusterWorkers(self._scheduler, self.store) if self._scheduler else LocalWorkers(self.jobs, folder)
            )
        for job, reply in self._workers.run(jobs):
            yield self._count(self._keep(job.task, reply, inputs[job.task.key]))

    def accept(self, task: Task, candidate: Candidate) -> Outcome:
        """Verify and store a candidate that was made without a worker."""
        return self._keep(task, Reply(*certify(task, candidate, 0.0, True)))

    def _state(self, task: Task) -> Any:
        return None if self.store is None or task.settings.fresh else self.store.state(task.key)

    def _count(self, outcome: Outcome) -> Outcome:
        self._done += 1
        self._progress(self._done, self._total)
        return outcome

    def _keep(self, task: Task, reply: Reply, inputs: str = "") -> Outcome:
        if reply.certificate is None or reply.verification is None:
            return Outcome(task, None, reply.error, reply.status)
        data = reply.certificate
        result = make_result(data, reply.verification, False, self.table)
        if self.store is None:
            return Outcome(task, result)
        self.store.notice(reply.saved)
        stored, finished = self._stored(task), {**data["run"]["finished"], "inputs": inputs}
        if stored and merit(stored[0]) > merit(data) and not task.settings.fresh:
            result = make_result(*stored, True, self.table)
        if stored and merit(stored[0]) >= merit(data):
            if stored[0]["run"]["final"] or self._was_tried(task, inputs):
                return Outcome(task, result)
            # The stored code stays, unless it was only saved on the way. The record of what was tried grows.
            data = stored[0] if stored[0]["run"]["finished"] or merit(stored[0]) > merit(data) else data
        if data["run"]["finished"] != finished:
            data = sealed({**data, "run": {**data["run"], "finished": finished}})
        try:
            self.store.put(data)
        except OSError as error:
            return Outcome(task, result, f"cannot write to {self.store.folder}: {error.strerror}{_rescue(data)}", 1)
        if data["run"]["final"]:
            self.store.drop_state(task.key)
        return Outcome(task, result)


def _rescue(data: Json) -> str:
    path = Path(tempfile.gettempdir()) / f"workbench-{data['digest'][:16]}.json"
    try:
        write_atomically(path, [certificate.dumps(data)])
    except OSError:
        return ""
    return f"; the certificate is in {path} instead"

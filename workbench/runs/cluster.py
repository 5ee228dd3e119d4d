"""Runs jobs on a Dask cluster. Workers share no files with us: inputs go with the job, results come back as
messages.
"""

from __future__ import annotations

import contextlib
import json
import queue
import uuid
from collections.abc import Iterator, Sequence
from typing import Any

from workbench.errors import InputError, WorkbenchError
from workbench.formats.certificate import Json
from workbench.runs.store import Store
from workbench.runs.task import Job, Reply, execute


class _MessageSink:
    def __init__(self, topic: str) -> None:
        import distributed

        self.topic, self.worker = topic, distributed.get_worker()
        self.key = self.worker.get_current_task()

    def put(self, data: Json) -> None:
        self.worker.log_event(self.topic, json.dumps({"certificate": data}))

    def put_state(self, task: str, state: Any) -> None:
        self.worker.log_event(self.topic, json.dumps({"task": task, "state": state}))

    def abandoned(self) -> bool:
        """Dask cannot interrupt a thread, so a task whose client has gone must notice and stop."""
        task = self.worker.state.tasks.get(self.key)
        return task is None or task.state == "cancelled"


def _run_there(job: Job, topic: str) -> Reply:
    sink = _MessageSink(topic)
    reply = execute(job, sink)
    # A new run may adopt a cancelled task; it must not take a search that was cut short for a finished one.
    return Reply(error="cancelled", status=1) if sink.abandoned() else reply


class ClusterWorkers:
    def __init__(self, address: str, store: Store | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install the workbench with its [dask] extra") from None
        try:
            self.client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self.store, self.topic = store, f"workbench-{uuid.uuid4().hex}"
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.client.subscribe_topic(self.topic, lambda event: self.inbox.put(event[1]))

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Reply]]:
        """Replies as they arrive. The scheduler moves the jobs of a dead worker to another."""
        running = {}
        for job in jobs:
            future = self.client.submit(_run_there, job, self.topic, key=f"workbench-{uuid.uuid4().hex}")
            running[future.key] = job
            future.add_done_callback(self.inbox.put)
        while running:
            try:
                message = self.inbox.get(timeout=1)
            except queue.Empty:
                if self.client.status != "running":
                    raise WorkbenchError(
                        "the connection to the Dask scheduler was lost; finished results are stored"
                    ) from None
                continue
            if isinstance(message, str):
                self._keep(json.loads(message), {job.task.key for job in running.values()})
                continue
            try:
                reply = message.result()
            except Exception as error:
                reply = Reply(error=f"{type(error).__name__}: {error}", status=1)
            yield running.pop(message.key), reply

    def _keep(self, message: Json, running: set[str]) -> None:
        with contextlib.suppress(OSError):
            if self.store is not None and "state" in message:
                self.store.put_state(message["task"], message["state"])
            elif self.store is not None and message["certificate"]["run"]["task"] in running:
                self.store.put(message["certificate"])

    def close(self) -> None:
        self.client.close()

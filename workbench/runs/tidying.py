"""Runs inside a Dask scheduler, which outlives our runs and would otherwise keep their messages and metadata."""

from __future__ import annotations

from typing import Any

from distributed import SchedulerPlugin

_PREFIX = "workbench-"


def topic_of(client: str) -> str:
    """The name under which a client's messages and metadata go."""
    return _PREFIX + client


class Tidying(SchedulerPlugin):
    """One serves every run, and it also tidies after a client that was killed."""

    name = "workbench-tidying"
    idempotent = True

    def start(self, scheduler: Any) -> None:
        self._scheduler = scheduler

    def log_event(self, topic: str, msg: Any) -> None:
        """The message has been passed on by now. Dask would keep the last thousand, and has no public way not to."""
        if topic.startswith(_PREFIX):
            self._scheduler._broker.truncate(topic)

    def remove_client(self, scheduler: Any, client: str) -> None:
        scheduler.task_metadata.pop(topic_of(client), None)

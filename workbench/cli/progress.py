"""The progress line on standard error: tasks done, time used, the latest improvement, and the time left."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from workbench.clock import duration
from workbench.errors import InputError
from workbench.formats import certificate
from workbench.parameters import CellKey, decimal
from workbench.runs.session import Session
from workbench.runs.task import Task
from workbench.store.checkpoints import read_checkpoint
from workbench.store.records import Record
from workbench.tables.bound import cell_name
from workbench.text import read_text

_MOST_WATCHED = 64  # With more tasks than this, the count of those that are done says enough.
_SECONDS_BETWEEN_LOOKS = 1.0


@dataclass(frozen=True)
class _Improvement:
    text: str
    amount: int
    written: float


class _TimeLeft:
    """For a task whose search estimates its work: the share done, and the time left at the speed so far."""

    def __init__(self) -> None:
        self.text = ""
        self._written = 0.0
        self._first: tuple[float, float] | None = None

    def look(self, task: Task, path: Path) -> None:
        assert task.search.outlook is not None
        with contextlib.suppress(OSError, InputError):  # Not written yet, or damaged.
            if (written := path.stat().st_mtime) != self._written:
                self._written, state = written, read_checkpoint(path).state
                outlook = state and task.search.outlook(state)
                self.text = self._describe(*outlook[:2]) if outlook else ""

    def _describe(self, done: float, left: float) -> str:
        now, share = time.monotonic(), f"about {done / (done + left):.0%} of the search done"
        if self._first is None or done <= self._first[1]:
            self._first = now, done
            return share
        return f"{share}, {duration(left * (now - self._first[0]) / (done - self._first[1]))} left"


class Improvements:
    """Watches the files that running tasks save, which every kind of worker does, and only after verifying them."""

    def __init__(self) -> None:
        self.session: Session | None = None
        self._best: dict[str, _Improvement] = {}
        self._seen: set[Path] = set()
        self._time_left: dict[str, _TimeLeft] = {}
        self._looked = -_SECONDS_BETWEEN_LOOKS

    def _read(self, task: str, path: Path) -> None:
        with contextlib.suppress(OSError, InputError, KeyError, TypeError, ValueError):  # Replaced, or damaged.
            written, record = path.stat().st_mtime, Record.parse(certificate.loads(read_text(path)))
            if task not in self._best or record.amount > self._best[task].amount:
                name = f"{cell_name(record.subject)} >=" if isinstance(record.subject, CellKey) else "dimension"
                text = f"{name} {decimal(record.amount)} by {record.run.method}"
                self._best[task] = _Improvement(text, record.amount, written)

    def look(self) -> None:
        session = self.session
        if session is None or session.store is None or len(session.running) > _MOST_WATCHED:
            return
        for task in session.running:
            for path in set(session.store.files_of(task.search.name, task.key, task.subject)) - self._seen:
                self._seen.add(path)
                self._read(task.key, path)
        if len(session.running) == 1 and (task := session.running[0]).search.outlook:
            self._time_left = {task.key: self._time_left.get(task.key) or _TimeLeft()}
            self._time_left[task.key].look(task, session.store.checkpoints.path(task.key))
        else:
            self._time_left = {}

    def __str__(self) -> str:
        if time.monotonic() - self._looked >= _SECONDS_BETWEEN_LOOKS:
            self._looked = time.monotonic()
            self.look()
        if not self._best:
            return ""
        latest = max(self._best.values(), key=lambda each: each.written)
        age = timedelta(seconds=max(0, int(time.time() - latest.written)))
        improvement = " ".join(f"{latest.text}, improved {age} ago".split())
        return "; ".join([improvement, *(each.text for each in self._time_left.values() if each.text)])


@contextlib.contextmanager
def progress_line(title: str, improvements: Improvements) -> Iterator[Callable[[int, int], None]]:
    """Gives the function to call with the tasks done and their total. Only a terminal is shown anything."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console, Group
    from rich.live import Live
    from rich.text import Text

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    bar = progress.Progress(*columns, console=console)
    task = bar.add_task(title, total=None)
    with Live(
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        get_renderable=lambda: Group(bar, Text(str(improvements))),
    ):
        yield lambda done, total: bar.update(task, completed=done, total=total)

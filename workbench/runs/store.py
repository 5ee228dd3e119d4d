"""The results folder: certificates, written atomically and never changed in place.

A file's name holds its checksum, so two runs never write different things to one name, and folders merge by
copying. A file is deleted only after a better one for the same task is safely written. So no lock is needed.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.errors import InputError, WorkbenchError
from workbench.formats import certificate
from workbench.formats.certificate import Json
from workbench.parameters import parse_decimal
from workbench.rank.code import FOUND
from workbench.runs.checked import require_valid, verify_certificate
from workbench.text import read_text, write_atomically
from workbench.verifier.verdict import Verification

_STATE_FORMAT = "subspace-workbench checkpoint"
_STATE_VERSION = 1


def subject(data: Json) -> tuple[Any, ...]:
    """(q, n, d, k) for a subspace code, and (q, delta, rows) for a rank-metric code."""
    if data["kind"] == "subspace code":
        return data["q"], data["n"], data["d"], None if data["run"]["mixed"] else data["k"]
    return data["q"], data["delta"], tuple(data["rows"])


def merit(data: Json) -> tuple[Any, ...]:
    """Larger is better: first the code, then what is proved about it."""
    run = data["run"]
    if data["kind"] == "subspace code":
        amount, bound = parse_decimal("size", data["size"]), run["bound"] and parse_decimal("bound", run["bound"])
    else:
        amount, bound = int(data["dimension"]), data["refutation"]["dimension"] if "refutation" in data else None
    return amount, bound is not None, -(bound or 0), bool(run["final"])


def spent(data: Json) -> tuple[float, float]:
    """The (seconds, steps) that the task has been given and has run to the end of."""
    budget = data["run"]["finished"]
    if budget is None:
        return -1, -1
    seconds, steps = (math.inf if budget[key] is None else float(budget[key]) for key in ("seconds", "steps"))
    return seconds, steps


def sealed(data: Json) -> Json:
    return {**data, "digest": certificate.digest(data)}


@dataclass(frozen=True)
class Entry:
    """What the index keeps of a file. It is unverified until `Store.load`."""

    path: Path
    task: str
    subject: tuple[Any, ...]
    rank: tuple[Any, ...]
    found: bool
    search: str
    inputs: str

    @staticmethod
    def of(path: Path, data: Json) -> Entry:
        rank = merit(data), spent(data), str(data["digest"])
        run, found = data["run"], str(data.get("origin")).startswith(FOUND)
        entry = Entry(
            path,
            str(run["task"]),
            subject(data),
            rank,
            found,
            str(run["search"]),
            str(dict(run["finished"] or {}).get("inputs", "")),
        )
        if not all(isinstance(value, int | tuple | None) for value in entry.subject):
            raise TypeError("its parameters are not numbers")
        return entry


class Store:
    """An index of every certificate under `folder`. A damaged file is named in a warning, skipped and left alone."""

    def __init__(self, folder: str | Path, scan: bool = True) -> None:
        self.folder = Path(folder)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"the results folder {folder} is a file")
        self._by_task: dict[str, dict[Path, Entry]] = {}
        self._by_subject: dict[tuple[Any, ...], dict[Path, Entry]] = {}
        if scan:
            self.notice(
                Path(root, name) for root, _, names in os.walk(self.folder) for name in names if name.endswith(".json")
            )

    def notice(self, paths: Iterable[Path]) -> None:
        """Index files that somebody else wrote."""
        for path in paths:
            try:
                data = certificate.loads(read_text(path))
                certificate.check_version(data)
                if "run" not in data:
                    raise InputError("no search made it, so it is no result")
                self._index(Entry.of(path, data))
            except (InputError, KeyError, TypeError, ValueError) as error:
                self._skip(path, error)

    def _index(self, entry: Entry) -> None:
        self._by_task.setdefault(entry.task, {})[entry.path] = entry
        self._by_subject.setdefault(entry.subject, {})[entry.path] = entry

    def _forget(self, entry: Entry) -> None:
        self._by_task[entry.task].pop(entry.path, None)
        self._by_subject[entry.subject].pop(entry.path, None)

    def _skip(self, path: Path, error: Exception) -> None:
        if path.exists():  # Otherwise another run has just replaced it.
            reason = error if isinstance(error, WorkbenchError) else f"it is malformed ({error!r})"
            warnings.warn(f"skipped the damaged file {path}: {reason}", stacklevel=1)

    def __len__(self) -> int:
        return sum(map(len, self._by_task.values()))

    def load(self, entry: Entry) -> tuple[Json, Verification] | None:
        """The certificate, with its code verified again. A refutation, replayed when stored, is held by the
        checksum.
        """
        try:
            data = certificate.loads(read_text(entry.path))
            decoded = certificate.decode(data)
            verdict = verify_certificate(decoded, replay=False)
            require_valid(verdict, "its code")
            if data.get("digest") != certificate.digest(data):
                raise InputError("it was changed after it was stored")
        except WorkbenchError as error:
            self._skip(entry.path, error)
            self._forget(entry)
            return None
        return data, verdict

    def best(self, entries: Iterable[Entry]) -> tuple[Json, Verification] | None:
        return next(filter(None, map(self.load, sorted(entries, key=lambda entry: entry.rank, reverse=True))), None)

    def of_task(self, task: str) -> list[Entry]:
        return list(self._by_task.get(task, {}).values())

    def of_subject(self, subject: tuple[Any, ...]) -> list[Entry]:
        return list(self._by_subject.get(subject, {}).values())

    def subjects(self) -> list[tuple[Any, ...]]:
        return [subject for subject, entries in self._by_subject.items() if entries]

    def _groups(self, need: tuple[Any, ...]) -> list[list[Entry]]:
        if len(need) == 4:
            return [self.of_subject(need)]
        diagrams = sorted(s for s in self._by_subject if len(s) == 3 and s[:2] == need)
        return [[entry for entry in self.of_subject(s) if entry.found] for s in diagrams]

    def known(self, need: tuple[Any, ...]) -> list[Json]:
        """The best code of a cell (q, n, d, k), or the best searched code on each diagram for (q, delta)."""
        return [best[0] for best in map(self.best, self._groups(need)) if best]

    def fingerprint(self, needs: Iterable[tuple[Any, ...]], search: str) -> str:
        """Changes when another search stores something better for one of `needs`. Empty if none has stored any."""
        groups = ([e for e in group if e.search != search] for need in needs for group in self._groups(need))
        amounts = [f"{group[0].subject}{max(e.rank[0][0] for e in group):x}" for group in groups if group]
        return hashlib.sha256("".join(amounts).encode()).hexdigest()[:16] if amounts else ""

    def put(self, data: Json) -> Path:
        """Store a verified, sealed certificate, then drop the files of the same task that it outranks."""
        names = ("q", "n", "d", "k") if data["kind"] == "subspace code" else ("q", "delta")
        folder = "-".join("mixed" if v is None else f"{name}{v}" for name, v in zip(names, subject(data), strict=False))
        search = re.sub(r"[^\w-]", "_", data["run"]["search"])
        path = self.folder / folder / f"{search}-{data['run']['task'][:10]}-{data['digest'][:8]}.json"
        write_atomically(path, [certificate.dumps(data)])
        entry = Entry.of(path, data)
        for old in self.of_task(entry.task):
            if old.path != path and old.rank[:2] <= entry.rank[:2] and old.rank != entry.rank:
                self._forget(old)
                with contextlib.suppress(OSError):
                    old.path.unlink()
        self._index(entry)
        return path

    def _state_path(self, task: str) -> Path:
        return self.folder / "checkpoints" / f"{task[:24]}.checkpoint"

    def state(self, task: str) -> Any:
        """What the task last saved with `budget.save_state`, or None."""
        path = self._state_path(task)
        try:
            if not path.exists():
                return None
            data = certificate.loads(read_text(path))
            if not isinstance(data, dict) or data.get("digest") != certificate.digest(data):
                raise InputError("it was changed after it was stored")
            if (data["format"], data["version"]) != (_STATE_FORMAT, _STATE_VERSION):
                raise InputError("it is a checkpoint of a later release")
        except InputError as error:
            self._skip(path, error)
            return None
        return data["state"]

    def put_state(self, task: str, state: Any) -> None:
        data = sealed({"format": _STATE_FORMAT, "version": _STATE_VERSION, "state": state})
        write_atomically(self._state_path(task), [json.dumps(data)])

    def drop_state(self, task: str) -> None:
        with contextlib.suppress(OSError):
            self._state_path(task).unlink()

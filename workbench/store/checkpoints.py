"""What a search saves in order to go on later. A checkpoint is never replaced by an earlier one."""

from __future__ import annotations

import contextlib
import json
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.errors import InputError
from workbench.formats import certificate
from workbench.store.records import sealed
from workbench.text import read_text, write_atomically

FORMAT = "subspace-workbench checkpoint"
VERSION = 1
Progress = Callable[[Any], Any]  # From a search's state to something that grows as the search goes on.


@dataclass(frozen=True)
class Checkpoint:
    """A search's `state`, and the number of `saves` that led to it.

    Runs that resume one another share a `lineage`. A fresh run starts its own. `replay` is how far the verifier has
    come with the search's refutation; the search never sees it.
    """

    state: Any = None
    saves: int = 0
    lineage: str = ""
    replay: Any = None

    def follows(self, other: Checkpoint, progress: Progress | None) -> bool:
        """Whether this is known to be at least as far on. Without `progress`, only one lineage can be compared."""
        if progress is not None and None not in (self.state, other.state):
            return progress(self.state) >= progress(other.state)
        return self.lineage == other.lineage and self.saves >= other.saves


def read_checkpoint(path: Path) -> Checkpoint:
    data = certificate.loads(read_text(path))
    if not isinstance(data, dict) or data.get("digest") != certificate.digest(data):
        raise InputError("it was changed after it was stored")
    if data.get("format") != FORMAT:
        raise InputError("it is no checkpoint")
    if data.get("version") != VERSION:
        raise InputError("it is a checkpoint of a later release")
    return Checkpoint(data["state"], data.get("saves", 0), data.get("lineage", ""), data.get("replay"))


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    # The digest is that of the JSON as it is read back, where keys are strings.
    data = json.loads(json.dumps({"format": FORMAT, "version": VERSION, **vars(checkpoint)}))
    write_atomically(path, [json.dumps(sealed(data))])


class Checkpoints:
    """One file for each task, in the folder `checkpoints` of a results folder."""

    def __init__(self, results: Path) -> None:
        self.folder = results / "checkpoints"

    def path(self, task: str) -> Path:
        return self.folder / f"{task[:24]}.checkpoint"

    def read(self, task: str) -> Checkpoint | None:
        """The task's checkpoint, if it has one. One that cannot be read is renamed, so that nothing overwrites it."""
        path = self.path(task)
        if not path.is_file():
            return None
        try:
            return read_checkpoint(path)
        except InputError as error:
            aside = path.with_name(f"{path.name}.{os.urandom(4).hex()}.damaged")
            with contextlib.suppress(FileNotFoundError):  # Another run has dealt with it.
                path.rename(aside)
                warnings.warn(f"cannot use the checkpoint {path}: {error}; it is kept as {aside.name}", stacklevel=1)
            return None

    def write(self, task: str, checkpoint: Checkpoint, progress: Progress | None) -> None:
        """Store the checkpoint, unless the stored one may be further on."""
        stored = self.read(task)
        if stored is None or checkpoint.follows(stored, progress):
            write_checkpoint(self.path(task), checkpoint)

    def drop(self, task: str) -> None:
        with contextlib.suppress(OSError):
            self.path(task).unlink()

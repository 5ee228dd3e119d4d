"""A stored result: a certificate, with its `run` record parsed once, and how two results compare."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from workbench.formats import certificate
from workbench.formats.certificate import Json
from workbench.parameters import CellKey, DiagramKey, decimal, integer, parse_decimal
from workbench.provenance import Provenance
from workbench.rank.code import FOUND
from workbench.store.migrations import labels


@dataclass(frozen=True)
class Effort:
    """A budget that a task has run to the end of; None is no limit. `inputs` sums up the stored results it built on."""

    seconds: float | None
    steps: int | None
    inputs: str = ""

    @property
    def limits(self) -> tuple[float, float]:
        return (
            math.inf if self.seconds is None else float(self.seconds),
            math.inf if self.steps is None else float(self.steps),
        )

    def after(self, earlier: Sequence[Effort]) -> Effort:
        """This budget, added to the largest of the earlier ones in each of its own limits."""
        seconds = self.seconds and self.seconds + max((each.seconds or 0 for each in earlier), default=0)
        steps = self.steps and self.steps + max((each.steps or 0 for each in earlier), default=0)
        return Effort(seconds, steps, self.inputs)

    def covers(self, other: Effort) -> bool:
        """Whether this was as much in both seconds and steps, on the same inputs."""
        larger = all(ours >= theirs for ours, theirs in zip(self.limits, other.limits, strict=True))
        return larger and self.inputs == other.inputs


@dataclass(frozen=True)
class RunRecord:
    """How a code was found: a certificate's `run`.

    `task` is the key of the search, parameters and seed. `bound`, `final` and `details` are those of the search's
    `Candidate`. `finished` is None for a code that was saved on the way.
    """

    search: str
    parameters: Json
    seed: int
    release: str
    task: str
    mixed: bool
    bound: int | None
    final: bool
    finished: Effort | None
    details: Json
    provenance: Provenance
    seconds: float = 0.0

    @staticmethod
    def parse(whole: Json) -> RunRecord:
        """That of a certificate. Raises `KeyError`, `TypeError` or `ValueError` for a malformed record."""
        data = whole["run"]
        steps = Provenance.from_json(data["provenance"]) if "provenance" in data else labels.of_certificate(whole)
        finished = data["finished"]
        effort = finished and Effort(finished["seconds"], finished["steps"], str(finished.get("inputs", "")))
        return RunRecord(
            search=str(data["search"]),
            parameters=dict(data["parameters"]),
            seed=integer("seed", data["seed"], 0),
            release=str(data["release"]),
            task=str(data["task"]),
            mixed=bool(data["mixed"]),
            bound=None if data["bound"] is None else parse_decimal("bound", data["bound"]),
            final=bool(data["final"]),
            finished=effort or None,
            details=dict(data["details"]),
            provenance=steps,
            seconds=float(data["seconds"]),
        )

    @property
    def method(self) -> str:
        """In words, how the code was found."""
        return self.provenance.label

    def to_json(self) -> Json:
        finished = self.finished and dataclasses.asdict(self.finished)
        bound = None if self.bound is None else decimal(self.bound)
        return {**vars(self), "bound": bound, "finished": finished, "provenance": self.provenance.to_json()}


class Merit(NamedTuple):
    """Larger is better: first the code, then what is proved about larger ones."""

    amount: int
    has_bound: bool
    negated_bound: int
    final: bool


class Rank(NamedTuple):
    """Among results of equal merit, the one with more effort behind it; then the digest, so that the order is total."""

    merit: Merit
    effort: tuple[float, float]
    digest: str


def sealed(data: Json) -> Json:
    return {**data, "digest": certificate.digest(data)}


@dataclass(frozen=True)
class Record:
    """A sealed certificate that a search made.

    `amount` is its size or dimension, and `refuted` the dimension that its refutation rules out.
    """

    data: Json
    run: RunRecord
    subject: CellKey | DiagramKey
    amount: int
    refuted: int | None

    @staticmethod
    def parse(data: Json) -> Record:
        """Raises `KeyError`, `TypeError` or `ValueError` for a malformed certificate."""
        run, q = RunRecord.parse(data), integer("q", data["q"], 2)
        if data["kind"] == "subspace code":
            k = None if run.mixed or data["k"] is None else integer("k", data["k"], 0)
            cell = CellKey(q, integer("n", data["n"], 1), integer("d", data["d"], 1), k)
            return Record(data, run, cell, parse_decimal("size", data["size"]), None)
        rows = tuple(integer("a row length", row, 0) for row in data["rows"])
        refuted = integer("a dimension", data["refutation"]["dimension"], 1) if "refutation" in data else None
        diagram = DiagramKey(q, integer("delta", data["delta"], 1), rows)
        return Record(data, run, diagram, integer("a dimension", data["dimension"], 0), refuted)

    @staticmethod
    def seal(data: Json, run: RunRecord) -> Record:
        return Record.parse(sealed({**data, "run": run.to_json()}))

    def with_run(self, **changes: Any) -> Record:
        run = dataclasses.replace(self.run, **changes)
        return self if run == self.run else Record.seal(self.data, run)

    @property
    def merit(self) -> Merit:
        bound = self.run.bound if isinstance(self.subject, CellKey) else self.refuted
        return Merit(self.amount, bound is not None, -(bound or 0), self.run.final)

    @property
    def rank(self) -> Rank:
        effort = self.run.finished.limits if self.run.finished else (-1.0, -1.0)
        return Rank(self.merit, effort, str(self.data["digest"]))

    @property
    def code_digest(self) -> str:
        """That of the certificate without its `run`, which a further run of the task may rewrite."""
        return certificate.digest({key: value for key, value in self.data.items() if key != "run"})

    @property
    def is_witness(self) -> bool:
        """Whether it is a rank-metric code that a search found, which no construction could give again."""
        return str(self.data.get("origin")).startswith(FOUND)

    def with_refutation_of(self, other: Record) -> Record:
        """This code, with the other's refutation if that rules out more. A refutation does not depend on its code."""
        if other.subject != self.subject or not refutes_more(other.refuted, self.refuted):
            return self
        if self.amount >= (other.refuted or 0):
            raise RuntimeError(f"a verified code contradicts the stored refutation for {self.subject}")
        engine = {key: value for key, value in other.run.details.items() if key == "engine"}
        run = dataclasses.replace(self.run, details={**self.run.details, **engine})
        return Record.seal({**self.data, "refutation": other.data["refutation"]}, run)


def refutes_more(first: int | None, second: int | None) -> bool:
    """For the dimensions that two results rule out; None if one has no refutation."""
    return first is not None and (second is None or first < second)

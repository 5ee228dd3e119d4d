"""The written model against brute force, and the advice against the engines."""

import re
from pathlib import Path

import numpy as np
import pytest
from ortools.sat.python import cp_model

import workbench
from searches.ferrers import Ferrers
from searches.ferrers.advice import advice
from workbench.algebra import matrices
from workbench.algebra.field import field


def solutions(path, q, shape):
    """The bases that satisfy a DIMACS file, read by its own comments."""
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(next(int(line[2]) for line in lines if line[0] == "p"))]

    def literal(text):
        return variables[int(text) - 1] if int(text) > 0 else ~variables[-int(text) - 1]

    for line in lines:
        if line[0] not in "cp":
            model.add_bool_or([literal(each) for each in line[:-1]])
    entries = {tuple(map(int, line[2:5])): list(map(literal, line[5:])) for line in lines if line[:2] == ["c", "entry"]}
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    while solver.solve(model) != cp_model.INFEASIBLE:
        basis = np.zeros(shape, np.uint8)
        for (b, i, j), values in entries.items():
            basis[b, i, -1 - j] = next(v for v in range(q) if solver.boolean_value(values[v]))
        yield basis
        model.add_bool_or([~values[basis[b, i, -1 - j]] for (b, i, j), values in entries.items()])


def words_of(base, basis):
    return frozenset(word.tobytes() for word in matrices.span(base, basis.reshape(len(basis), -1)))


def every_code(base, rows, k):
    """The codes of distance 2, by listing every subspace of the diagram's matrices."""
    mask = workbench.FerrersDiagram(rows).mask()
    for space in matrices.grassmannian(base, sum(rows), k):
        basis = np.zeros((k, *mask.shape), np.uint8)
        basis[:, mask] = space
        words = matrices.span(base, basis.reshape(k, -1)).reshape(-1, *mask.shape)
        if (matrices.ranks(base, words) >= 2).sum() == len(words) - 1:
            yield basis


@pytest.mark.parametrize(
    ("q", "rows", "k", "generator", "subcode"),
    [
        (2, (3, 3), 3, "10000,01000,00010,00001,00110", None),
        (2, (3, 3), 3, None, "110,011"),
        (2, (2, 2, 2), 2, "01000,10000,00100,00001,00010", None),
        (2, (2, 2, 1), 2, None, "11,10,01"),
        (3, (2, 2), 2, "1100,0100,0011,0001", None),
        (3, (2, 2), 2, "0100,2000,0010,0001", "11,21"),
        (4, (2, 2), 2, "2000,0100,0010,0002", None),
        (4, (2, 2), 1, "0100,1000,0001,0010", None),
        (4, (2, 2), 2, None, "12,03"),
    ],
)
def test_the_model_has_just_the_prescribed_codes(cli, q, rows, k, generator, subcode):
    base, height = field(q), len(rows)

    def parsed(text):
        return np.array([list(map(int, row)) for row in text.split(",")], np.uint8)

    def is_as_prescribed(basis):
        needed = [parsed(subcode)] if subcode else []
        if generator:
            left, right = (
                matrices.inverse(base, parsed(generator)[:height, :height]),
                parsed(generator)[height:, height:],
            )
            needed += [matrices.product(base, matrices.product(base, left, each), right.copy()) for each in basis]
        return {each.tobytes() for each in needed} <= words_of(base, basis)

    given = f"--generators {generator} " * bool(generator) + f"--subcode {subcode}" * bool(subcode)
    ran = cli(f"ferrers -q {q} --rows {','.join(map(str, rows))} --delta 2 --dimension {k} --model m.cnf {given}")
    assert ran.status == 0, ran.err
    codes = list(every_code(base, rows, k))
    expected = {words_of(base, basis) for basis in codes if is_as_prescribed(basis)}
    assert len(expected) < len(codes)
    assert {words_of(base, basis) for basis in solutions("m.cnf", q, (k, height, rows[0]))} == expected


@pytest.mark.parametrize(
    ("q", "rows", "delta", "engines"),
    [
        (2, (6, 4, 4, 4, 4), 3, ["groups", "local", "exhaustive"]),
        (4, (6, 4, 4, 4, 4), 3, ["local"]),
        (5, (6, 4, 4, 4, 4), 3, []),
    ],
)
def test_every_advised_command_searches(cli, q, rows, delta, engines):
    wanted = Ferrers(q=q, rows=rows, delta=delta)
    commands = [line.split()[1:] for line in advice(wanted, wanted.target, {}, None) if line.startswith("  workbench")]
    assert [line[line.index("--engine") + 1] for line in commands] == engines
    for command in commands:
        result = cli(re.sub(r"--seed \S+", "", " ".join(command)), "--steps", 3, "--jobs", 1, "--json").json
        assert result["tried"]


def test_a_known_refutation_does_not_stand_in_for_the_second_route(shipped_library):
    for conjugate, status in zip((False, True), ("refuted", "open"), strict=True):
        result = workbench.ferrers(q=2, rows=(6, 4, 4, 4, 4), delta=3, conjugate=conjugate, steps=1, jobs=1)
        assert result.status == status

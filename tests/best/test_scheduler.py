"""The scheduler, with made-up methods and budgets in steps, so that no clock is involved."""

import itertools
import json
from collections import Counter

import pytest

import workbench
from searches.best import memory
from searches.best.construction import construction
from searches.best.method import Method
from searches.best.scheduler import Portfolio
from searches.leader import Leader
from searches.needs import known_codes
from workbench import Budget, LimitError
from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.codes.code import listed_code
from workbench.parameters import CellKey

CELL = CellKey(2, 8, 2, 2)
LINES = matrices.grassmannian(field(2), 8, 2)


def code_of(size):
    return listed_code(field(2), 2, LINES[:size])


class Climber:
    """Has `size(steps so far)` words."""

    spent = False

    def __init__(self, name, size, used, least_turn, context):
        self.name, self.size, self.used, self.least_turn, self.context = name, size, used, least_turn, context

    def run(self, turn):
        while turn.step():
            self.used[self.name] += 1
        self.context.offer(code_of(self.size(self.used[self.name])), self.name)


def climber(name, size, used, least_turn=0.0, **options):
    options = {"applies": lambda cell: True, **options}
    return Method(name, lambda context: Climber(name, size, used, least_turn, context), **options)


def portfolio(methods, steps, target=None):
    budget = Budget(steps=steps)
    running = Portfolio(CELL, methods, budget, 0, Leader(CELL, lambda candidate: None, target))
    running.run()
    return running, budget


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_time_goes_to_what_is_improving(order):
    used = Counter()
    methods = [
        climber("rising", lambda steps: 500 + steps // 10, used),
        climber("stuck", lambda steps: 600, used),
        climber("far behind", lambda steps: 1 + steps // 1000, used),
    ]
    running, budget = portfolio([methods[i] for i in order], 50_000)
    assert (running.leader.method, budget.expired) == ("rising", True)
    assert used["rising"] > 35_000
    assert min(used.values()) > 1000


def test_it_ends_when_nothing_could_improve_or_the_target_is_met():
    once = construction("once", lambda cell, budget, seed: code_of(5), applies=lambda cell: True)
    running, budget = portfolio([once], 10_000)
    assert (running.leader.size, budget.steps > 9990) == (5, True)
    running, budget = portfolio([once, climber("later", lambda steps: 9, Counter())], 10_000, target=5)
    assert (running.sizes(), list(running.skipped())) == ({"once": 5}, ["later"])


def test_what_is_left_out_is_reported_with_its_reason():
    def too_large(cell, budget, seed):
        raise LimitError("no room")

    used = Counter()
    methods = [
        climber("runs", lambda steps: 1 + steps, used),
        climber("not defined", lambda steps: 1, used, applies=lambda cell: False),
        climber("past a limit", lambda steps: 1, used, obstacle=lambda cell: "too many"),
        climber("slow to start", lambda steps: 1, used, least_turn=1000),
        construction("fails", too_large, applies=lambda cell: True),
    ]
    skipped = portfolio(methods, 1000)[0].skipped()
    assert skipped == {
        "past a limit": "too many",
        "slow to start": "its share of the budget was too small to start it",
        "fails": "no room",
    }
    assert list(used) == ["runs"]


def test_a_construction_that_needs_all_its_budget_gets_twice_as_much():
    given = []

    def build(cell, budget, seed):
        given.append(budget.steps)
        budget.step(budget.steps)
        return code_of(given[-1])

    portfolio([construction("hungry", build, applies=lambda cell: True)], 10_000)
    assert len(given) > 3
    assert all(later >= 2 * earlier for earlier, later in itertools.pairwise(given[:-1]))


def test_a_construction_is_rebuilt_when_the_code_it_builds_on_improves():
    inner = CELL._replace(n=7)

    class Inner(Climber):
        def run(self, turn):
            self.used["inner"] += turn.steps
            turn.step(turn.steps)
            words = matrices.grassmannian(field(2), 7, 2)[: 1 + self.used["inner"] // 10]
            self.context.offer(listed_code(field(2), 2, words), "inner")

    def build(cell, budget, seed):
        return code_of(2 * max((code.size for code in known_codes(inner, budget)), default=1))

    used = Counter()
    methods = [
        construction("doubled", build, applies=lambda cell: cell == CELL, builds_on=lambda cell: [inner]),
        Method("inner", lambda context: Inner("inner", None, used, 0.0, context), lambda cell: cell == inner),
    ]
    running, _ = portfolio(methods, 5000)
    assert running.leader.size == 2 * (1 + used["inner"] // 10) > 900
    assert workbench.verify(running.leader.code)


class Counting(Climber):
    """Goes on from the steps that it took in earlier runs."""

    def __init__(self, context):
        super().__init__("counting", lambda steps: 1 + steps // 100, Counter(counting=context.state or 0), 0.0, context)

    def state(self):
        return self.used["counting"]


def test_a_method_goes_on_from_its_checkpoint_and_states_are_merged(monkeypatch):
    methods = [Method("counting", Counting, lambda cell: True, merge=sum), climber("other", lambda _: 1, Counter())]
    monkeypatch.setattr(memory, "all_methods", lambda: methods)

    def run(saved):
        saves, leader = [], Leader(CELL, lambda candidate: None)
        Portfolio(CELL, methods, Budget(steps=1000), 0, leader, memory=memory.Memory(saved, saves.append)).run()
        return leader.size, json.loads(json.dumps(saves[-1]))

    first, saved = run(None)
    assert first < run(saved)[0] < run(memory.merge([saved, saved]))[0]
    with pytest.warns(UserWarning, match="starts anew"):
        assert run({"version": 2, "methods": {}})[0] == first


def test_a_method_that_finds_no_code_does_not_outlast_the_budget():
    class Idle:
        spent, least_turn = False, 0.0

        def run(self, turn):
            turn.step()

    cell = CellKey(2, 6, 4, 3)
    leader = Leader(cell, lambda candidate: None)
    Portfolio(cell, [Method("idle", lambda context: Idle(), lambda cell: True)], Budget(steps=3), 0, leader).run()
    assert leader.code is None

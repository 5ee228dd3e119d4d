"""The constants that steer the searches in this folder. None bears on whether a code is right."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class GroupTuning:
    """How groups are drawn."""

    max_order: int = 5000  # Every element is listed.
    most_forms: int = 1 << 14  # Canonical forms that are listed; a fifth of a second's work.
    chance_a_fixed_dimension: float = 0.3  # The factor for each by which a cyclic class fixes more than half.
    attempts: int = 4  # At a normalising element. Most choices of images for the generators have no solution.
    images_tried: int = 64  # For one generator, in search of one that looks conjugate to it...
    systems_solved: int = 4  # ...and how many of those that do are tested in earnest.
    solutions_tried: int = 24  # Of one linear system, in search of an invertible one.
    commuting_percent: int = 35  # The chance that a new element is first asked to commute with a generator.
    prime_index_percent: int = 60  # The chance that a group grows by a prime factor, and not by any.
    rivals: int = 24  # At most; of so many new elements, that which fixes least is taken.
    semilinear: float = 0.3  # The chance that a new element has a field automorphism, if there is one...
    duality: float = 0.4  # ...and that it is a duality, where the cell allows them.
    most_traces: int = 8  # Each makes a group of translations smaller.
    subgroups_tried: int = 5  # At most; the largest is taken, since it keeps the graph small.


@dataclass(frozen=True)
class PoolTuning:
    """What the pool keeps, and how it is drawn from. Packings are *alike* if they agree in size and group order."""

    groups: int = 200  # The best groups...
    groups_an_order: int = 24  # ...of which so many may have one order...
    stems_an_order: int = 4  # ...and beyond those, so many of each order.
    alike_groups: int = 4
    codes: int = 120
    codes_a_kind: int = 5  # So that the descendants of one code do not fill the pool.
    alike_codes: int = 3
    first_rank: int = 2  # That of the best packing. A higher one spreads the visits more evenly.
    greed: int = 25  # A packing's odds go with this power of its size...
    stem_greed: int = 10  # ...or this, if it is ranked among groups of its order...
    fatigue: float = 1.5  # ...and fall with this power of its visits.
    remembered: int = 1 << 17  # Kinds of groups that were tried; 1.4 MB of a checkpoint.


@dataclass(frozen=True)
class TrialTuning:
    """Which group is tried next, and for how long. `trials` explains the words."""

    sow: float = 0.2  # The moves' shares of the work.
    vary: float = 0.3
    repeat: float = 0.3
    descend: float = 0.2
    expurgate: float = 0.05
    far_behind: float = 0.9  # If no group reaches this part of the record from nothing...
    share_when_behind: float = 0.1  # ...the shares of the first three moves shrink by this factor.

    usual_orbits: int = 2500  # A group may always have so many orbits...
    usual_order: int = 100  # ...or this order. A trial affords x times as many orbits...
    orbits_tail: float = 1.5  # ...with a chance of x to minus this power...
    most_orbits: int = 40_000  # ...up to this many in place of the usual.
    least_bound: float = 0.9  # Of the record. A group that cannot reach it may still lead to subgroups that do.
    stop_at_known: float = 0.5  # The chance that growth ends at a group that was tried before.
    singer: float = 0.15  # The chance to sow from Singer cycles, whose few classes give many of the best codes.
    affine: float = 0.25  # The chance that a cyclic class is first extended by translations.
    from_stem: float = 0.5  # The chance to vary a group that is good for its order, and not one of the best.
    shrink: float = 0.55  # The chance to take a subgroup first, and again one of that...
    try_subgroup: float = 0.5  # ...and to try it before it is grown.

    sparing: float = 0.75  # The chance that an expurgation spares the words of the least rank.

    kicks: tuple[int, ...] = (100, 200, 500)  # Moves between random ones. No one value suits every graph.
    moves_an_orbit: float = 0.5  # The first stage has at least so many...
    search_a_setup: float = 0.5  # ...and takes at least this part of the work of making the graph.
    growth: int = 3  # Each stage is this many times the one before.
    stages: int = 7
    rivals: int = 60  # The latest results at a stage, of which...
    promoted: float = 0.25  # ...at most this part may be better, if a group is to go on.
    idle_stages: int = 3  # Stages in a row without a gain that end a race.
    repeat_length: int = 15  # In first stages, at least. A repeat or a descent is x times its least length...
    length_tail: float = 1.2  # ...with a chance of x to minus this power...
    longest: int = 200  # ...up to this factor.
    least_work: int = 4 * 10**7  # One search may take this much...
    part_a_search: float = 0.01  # ...and this part of all the work before it...
    most_work: int = 5 * 10**9  # ...up to this.

    same_group: float = 0.1  # The chance that a descent begins under the code's own group.
    leap: float = 0.25  # The chance that it passes over a subgroup...
    quick_leap: float = 0.7  # ...or this, after a repeat...
    worth_a_descent: float = 0.99  # ...that has reached this part of its group's best.
    give_up: float = 0.15  # The chance that a descent ends at a subgroup that gained nothing.
    near_an_orbit: int = 2  # Candidates for each orbit of the code, beside the orbits afforded.
    gentle_kicks: tuple[int, ...] = (100, 300, 3000)  # A good code is easy to spoil.


@dataclass(frozen=True)
class WorkTuning:
    """What the parts of a trial are charged, in about nanoseconds. The clock must not steer a search in steps."""

    trial: int = 20_000
    new_group: int = 20_000_000  # All that is done, on average, for each group that a pool has tried.
    larger_group: int = 700_000
    subgroup: int = 150_000
    element: int = 1500  # Of a group that is listed.
    quotient: int = 400_000
    subspace: int = 9  # Finding its orbit, for each generator.
    translations: int = 2_000_000
    ranking: int = 25  # An orbit, by its conflicts with a code.
    slice: int = 20_000  # A call of the solver.


@dataclass(frozen=True)
class ShiftTuning:
    """How trials are spread over threads and over time."""

    lanes_in_turn: int = 6  # For a budget in steps, whatever the number of jobs.
    longest: int = 8  # Steps in a shift.
    steps_before_a_longer: int = 40
    partitions_kept: int = 256
    partition_entries_kept: int = 1 << 25
    seconds_a_checkpoint: float = 15.0
    seconds_after_a_gain: float = 1.0


@dataclass(frozen=True)
class ExchangeTuning:
    """Adding and exchanging single words."""

    largest_code: int = 100_000  # Counting the conflicts of a larger one takes minutes.
    candidates: int = 30_000  # Words beside the code's own; the tabu search scans them all for each move.
    walks: int = 2  # At a time, whatever the number of jobs.
    steps_a_walk: int = 50
    walks_a_graph: int = 5  # One after another, before the candidates are chosen anew around the changed code.
    kicks: tuple[int, ...] = (300, 3000, 30_000)  # Rarer than for orbits: a good code is easy to spoil.


GROUPS, POOL, TRIAL = GroupTuning(), PoolTuning(), TrialTuning()
WORK, SHIFTS, EXCHANGE = WorkTuning(), ShiftTuning(), ExchangeTuning()

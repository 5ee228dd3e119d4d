"""The constants that steer the searches in this folder. None bears on whether a code is right."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """What one group may cost. Together they keep a trial below about 800 MiB."""

    order: int = 4_500_000  # Every element is listed, in 8 (n + 3) bytes.
    orbits: int = 2_500_000  # Of all the dimensions that are classified.
    nodes: int = 40_000_000  # Of the ladder, in 4 or 8 bytes each.
    stabilisers: int = 40_000_000  # Their elements in all.
    claims: int = 5000  # The subspaces that one word claims.
    incidences: int = 20_000_000  # Pairs of a usable orbit and an orbit that it claims.
    binary_images_a_step: int = 2_000_000  # Images of vectors, the unit of work in classifying...
    images_a_step: int = 400_000  # ...which take longer over other fields.

    def work_a_step(self, q: int) -> int:
        return self.binary_images_a_step if q == 2 else self.images_a_step


@dataclass(frozen=True)
class Prices:
    """In which order groups are tried. One more in a price is as bad as twice the cost."""

    fewest_orbits: int = 2000  # A trial costs no less for having fewer.
    orbits_an_element: float = 0.05  # What listing an element costs, beside classifying and searching an orbit.
    summand: float = 1.0  # For each summand after the first: there are ever more such groups, and few are good.
    kernel: float = 1.0  # For each doubling of the elements that are scalars on the first summand.
    twists: int = 4  # Elements of one order that are tried on a later summand.
    most_combinations: int = 200  # Of elements on the later summands, for each on the first.
    spread: float = 2.0  # The most that chance adds to a price once a search goes on from a checkpoint.
    shortfall: float = 20.0  # For a family whose best code is short of the record: this times the fraction...
    most_for_shortfall: float = 3.0  # ...up to this, since a family's largest groups say little of its smaller ones.


@dataclass(frozen=True)
class TrialTuning:
    """How one group is searched. A solver runs until it has gone some steps without a gain: its *patience*."""

    columns_a_step: int = 15_000  # The first patience is in proportion to the set system.
    from_code: int = 2  # A search that starts from a good code needs this much longer to pass it.
    growth: float = 0.3  # Later it is this fraction of the steps that the group has had...
    most_patience: int = 250  # ...up to this, so that a lane is soon free for what has become more promising.
    cover_rows: int = 400  # With more, a packing is too long for the cover search to compete...
    cover_bits: int = 1 << 29  # ...and with more rows times columns, its bit sets are too large.
    other_solver: float = 0.25  # The chance to run the solver that did not find the group's best packing.
    afresh: float = 0.5  # The chance that a tabu search starts from nothing, and not from that packing.
    steps_a_filling: int = 5  # Of an expurgated code. Few orbits fit, or else it is of no use.
    kicks: tuple[int, ...] = (30, 200, 2000)  # Moves between random ones. No one value suits every system.


@dataclass(frozen=True)
class Schedule:
    """Which trials run. There is one in each *lane*, so the number of jobs does not change the answer."""

    lanes: tuple[str, ...] = ("new", "deepen", "descend", "deepen")  # What each lane prefers.
    steps_a_round: int = 3  # For each lane. Threads wait for each other after a round.
    steps_when_nearly_perfect: int = 8  # For a lane in which one more orbit could meet the upper bound.
    designs_before_expurgation: int = 3  # Its group is small, so it costs more than these do.
    pool: int = 40  # Packings kept...
    alike: int = 6  # ...and of one size, so that the subgroups of one good group do not fill the pool.
    systems_kept: int = 4  # The set systems of the groups that were last searched again...
    incidences_kept: int = 10_000_000  # ...while they have no more than this in all.
    halving_shortfall: float = 0.012  # A packing that is this far below the best gets half the time.
    optimism: float = 0.5  # A group may yet gain this part of an orbit, which favours the large ones.
    words_a_step: int = 5000  # A code is handed in at most once in its size over this many steps, as it is traced.
    steps_a_state: int = 500  # Between two checkpoints.
    traced_for_show: int = 1_000_000  # A larger code is handed to `best` only if it takes the lead.


LIMITS, PRICES, TRIAL, SCHEDULE = Limits(), Prices(), TrialTuning(), Schedule()

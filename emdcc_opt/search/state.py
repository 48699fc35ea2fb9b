"""The search's working memory: one record, so that compiled code reaches all of it through one pointer.

README.md in this folder says what each field holds.
"""

from functools import cache
from typing import Any

import numpy as np

State = Any  # a record of `state_type`
Set = Any  # a set of vertices; see bits.py
Four = Any  # four floats; see quads.py

INFINITY = 1e300
WIDTHS = (64, 256)
OPTIONS = 6  # branches on the short list
FEW_GROUPS, MOST_FITS = 26, 256  # up to here, every fit among the groups is listed

# What a step of the search can report.
RUNNING, FINISHED, ASKING, FAILED, FULL = range(5)


@cache
def state_type(width: int) -> np.dtype:
    nodes, columns, words = 2 * width + 4, width * width + 2 * width + 2, width // 64

    def fields(names: str, kind: str, shape: Any = ()) -> list[tuple[str, str, Any]]:
        return [(name, kind, shape) for name in names.split()]

    return np.dtype(
        [
            # The question.
            *fields("n m pairs root sides max_edges vertices few_groups anchor", "i8"),
            *fields("empties_supply fills_demand full bans_fits compensates", "i8"),
            *fields("budget min_flow fit_tolerance flow_tolerance", "f8"),
            *fields("balance", "f8", nodes),  # supplies, and demands negated
            *fields("balance_residue excess_residue", "f8", nodes),  # what rounding left out of each
            *fields("cost spend per_capacity capacity", "f8", columns),
            *fields("tail head", "i4", columns),
            *fields("adjacent around", "u8", (width, words)),  # neighbours in G and in G'
            # The current node.
            *fields("allowed forced support carrying", "u8", (width, words)),
            *fields("dirty", "u8", (1, words)),
            *fields("forced_count support_count", "i8"),
            *fields("spare_around", "u8", (width, words)),  # G' without the edges that would close a cycle
            # Its pieces.
            *fields("most_pieces groups_counted cycles_left", "i8"),
            *fields("group_demands", "u8", (nodes, words)),
            *fields("group_excess", "f8", nodes),
            *fields("is_matched has_mass", "u1", nodes),
            *fields("window", "f8", 2),
            *fields("sums", "f8", (2, 1 << FEW_GROUPS // 2)),
            *fields("summed", "i4", (2, 1 << FEW_GROUPS // 2)),
            *fields("fit chain", "i8", MOST_FITS),
            # Its LP.
            *fields("basis order parent depth link degree", "i8", nodes),
            *fields("raised", "i4", columns),
            *fields("sign least most cut_side", "f8", nodes),
            *fields("raised_count is_factored", "i8"),
            *fields("is_raised is_basic", "u1", columns),
            *fields("has_left", "u1", nodes),
            *fields("weight", "f8", columns),
            *fields(
                "value tolerance potential spend_potential weight_potential row excess heft", "f8", nodes
            ),
            *fields("supplies_below demands_below", "u8", (nodes, words)),
            *fields("inverse", "f8", 4),
            *fields("budget_price edge_price objective bound lp_bound", "f8"),
            *fields("resting", "u8", (width, words)),
            *fields("reduced ratio", "f8", 2 * columns),
            *fields("listed", "i4", columns),
            *fields("most_negative idling steps", "f8", nodes),
            *fields("candidates", "i8", nodes),
            *fields("rows", "f8", 4 * nodes),
            *fields("inside outside", "f8", nodes * width),
            *fields("multipliers", "f8", 8),
            # Branching.
            *fields("penalty", "f8", columns),
            *fields("link_penalty", "f8", nodes),
            *fields("violated options trying rank_power", "i8"),
            *fields("option", "i8", OPTIONS + 1),
            *fields("option_rank off_gain on_gain", "f8", OPTIONS + 1),
            *fields("option_side", "u8", (OPTIONS + 1, words)),
            *fields("lift off_bound on_bound expected ceiling", "f8"),
            *fields("surprise trials", "f8", 4 * columns),
            *fields("surprise_total trials_total", "f8", 4),
            # The tree of nodes.
            *fields("best_support asked_support", "u8", (width, words)),
            *fields("best cutoff floor", "f8"),
            *fields(
                "best_version wants_ties asking heap_size stack_size free_count unused most_on_heap", "i8"
            ),
            *fields("nodes pivots starts random", "i8"),
        ],
        align=True,
    )

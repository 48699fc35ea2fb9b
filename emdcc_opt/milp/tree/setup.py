"""Lay a model out on the workspace."""

import numpy as np
from scipy.sparse import hstack, identity

from ...numerics.bit_graphs import mask_of
from .lp import Lp
from .node.workspace import (
    MOST_OPTIONS,
    SLACK,
    Branching,
    Columns,
    Losses,
    NodeData,
    QuestionData,
    Rules,
    Solution,
    Support,
    Workspace,
)

NEEDS_FOR_EACH_VERTEX = 4  # any further needs count as free


def new_workspace(lp: Lp) -> Workspace:
    form, question = lp.form, lp.form.question
    n, m, pairs, rows = form.n, form.m, lp.pairs, len(lp.row_lower)
    columns, things, needs = lp.width + rows, pairs + len(form.own), NEEDS_FOR_EACH_VERTEX * (n + m)
    basis = min(rows, lp.width)
    matrix = hstack([lp.matrix, -identity(rows)], format="csc")
    rules = form.one_sided_rules()
    rule_terms = form.matrix(rules)
    must_ship = np.maximum(0.0, question.supply - 1e-9 * question.total)
    # A bound that the masses imply is loosened, since it would make most bases degenerate.
    most = np.where(form.is_capped, form.most, 2 * form.most).ravel()

    def whole(*shape: int) -> np.ndarray:
        return np.zeros(shape, dtype=np.int64)

    return Workspace(
        n=n,
        m=m,
        question=QuestionData(
            around=np.array(list(map(mask_of, question.instance.demand.neighbours)), dtype=np.int64),
            neighbours=np.array(question.instance.supply.edges, dtype=np.int64, order="C"),
            must_ship=np.where(question.empties_supply & (question.supply > 0), must_ship, -1.0),
            demand=np.array(question.demand, dtype=float),
            spans=form.spans,
            spare=float(form.spare),
            toll=float(form.toll),
            constant=float(form.constant),
        ),
        rules=Rules(
            start=rule_terms.indptr.astype(np.int64),
            place=form.place_of[rule_terms.indices].astype(np.int64),
            factor=rule_terms.data.astype(float),
            limit=np.array([rule.upper + SLACK for rule in rules], dtype=float),
        ),
        lp=Columns(
            is_priced=form.is_priced,
            first_own=lp.first_own,
            width=lp.width,
            start=matrix.indptr.astype(np.int64),
            row=matrix.indices.astype(np.int64),
            factor=matrix.data.astype(float),
            cost=np.pad(lp.cost, (0, rows)),
            least=form.least.ravel(),
            most=most,
            unit=lp.unit,
            is_whole=form.is_whole,
        ),
        node=NodeData(
            allowed=whole(n),
            forced=whole(n),
            group=whole(n + m),
            group_demands=whole(n + m),
            onward=whole(m),
            lower=np.pad(lp.row_lower, (lp.width, 0)),
            upper=np.pad(lp.row_upper, (lp.width, 0)),
            loaded=np.full((2, lp.width), np.nan),
            changed=np.zeros(lp.width, dtype=np.int32),
            counts=whole(16),
            reals=np.zeros(8),
        ),
        solution=Solution(
            value=np.zeros(columns),
            way=np.zeros(columns),
            price=np.zeros(columns),
        ),
        losses=Losses(
            down=whole(things),
            up=whole(things),
            goal_of=whole(columns),
            goals=np.zeros((2 * needs, needs)),
            equations=np.zeros((basis, basis + needs)),
            multipliers=np.zeros((basis, needs)),
            position=whole(rows),
            is_doubtful=np.zeros(needs, dtype=bool),
            kept=whole(columns),
            pushes=np.zeros((columns, needs)),
            loss=np.zeros(needs),
            scratch=np.zeros(basis + needs),
        ),
        support=Support(
            images=whole(n),
            edges=whole(pairs),
            root=whole(n + m),
            depth=whole(n + m),
            parent=whole(n + m),
            parent_edge=whole(n + m),
        ),
        branching=Branching(
            pseudocosts=np.zeros((things + 1, 12)),
            option=whole(MOST_OPTIONS, 3),
            option_real=np.zeros((MOST_OPTIONS, 3)),
        ),
    )

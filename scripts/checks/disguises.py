"""Ways to state a small, well-scaled variant that keep its optimum, and try a solver's numbers or our reading."""

import pickle
import random
from typing import Any

import pyomo.environ as pyo

BIG = (10**4, 10**6, 10**9, 10**12, 10**15)
OUR_NAMES = ("edge_bound", "cost_bound", "supply_limit", "cuts", "cut_switches", "flow", "objective")


class Plain:
    """The user's variables are the binary `switch`, the integer `count` from 0 to 3, and the real `level` from −9 to 9."""

    def __init__(self, model: Any, unit: float, rng: random.Random) -> None:
        self.model, self.unit, self.rng = model, unit, rng
        model.del_component("side")
        model.side = self.block = pyo.Block()
        self.block.rows = pyo.ConstraintList()
        self.block.switch = pyo.Var(within=pyo.Binary)
        self.variables = {"switch": self.block.switch, "count": self._count(), "level": self._level()}

    def _count(self) -> Any:
        self.block.count = pyo.Var(within=pyo.Integers, bounds=(0, 3))
        return self.block.count

    def _level(self) -> Any:
        self.block.level = pyo.Var(bounds=(-9 * self.unit, 9 * self.unit))
        return self.block.level

    def add(self, total: Any, most: float) -> None:
        self.block.rows.add(total <= most)

    def add_either(self, flow: Any, other: Any) -> None:
        """One of two flows is 0."""
        big = self._big_m()
        self.block.rows.add(flow <= big * self.block.switch)
        self.block.rows.add(other <= big * (1 - self.block.switch))

    def _big_m(self) -> float:
        return 1000 * self.unit


class Disguised(Plain):
    def __init__(self, model: Any, unit: float, rng: random.Random) -> None:
        super().__init__(model, unit, rng)
        block, flow = self.block, rng.choice(list(model.flow.values()))
        if rng.random() < 0.3:  # an integer that only follows a flow
            block.follower = pyo.Var(within=rng.choice([pyo.Integers, pyo.NonNegativeIntegers]))
            block.rows.add(rng.choice(BIG) / unit * flow <= block.follower)
        for name, total in (("edge_bound", model.edge), ("cost_bound", model.flow)):
            if rng.random() < 0.3 and (ours := model.component(name)) is not None and len(total):
                block.add_component(name, pyo.Constraint(expr=ours.body <= 1000 * (ours.ub + 1)))

    def _big_m(self) -> float:
        return self.rng.choice(BIG) * self.unit

    def _count(self) -> Any:
        block, rng, big = self.block, self.rng, self.rng.choice(BIG[:-1])
        way = rng.choice(["plain", "loose", "far", "fine"])
        if way == "loose":
            block.count = pyo.Var(within=pyo.Integers, bounds=rng.choice([(-big, big), (None, None)]))
            block.rows.add(pyo.inequality(0, block.count, 3))
            return block.count
        if way == "far":
            block.count = pyo.Var(within=pyo.Integers, bounds=(big, big + 3))
            return block.count - big
        if way == "fine":
            if not float(self.unit).is_integer():  # floats would round the row by a good part of one step
                big = min(big, 10**6)
            block.fine = pyo.Var(within=pyo.Integers)
            block.rows.add(block.fine == big * super()._count())
            return block.fine / big
        return super()._count()

    def _level(self) -> Any:
        block, rng, unit, big = self.block, self.rng, self.unit, self.rng.choice(BIG)
        way = rng.choice(["plain", "loose", "other unit", "switched"])
        if way == "other unit":
            scale = rng.choice([big, 1 / big])
            block.level = pyo.Var(bounds=(-9 * unit * scale, 9 * unit * scale))
            return block.level / scale
        if way == "plain":
            return super()._level()
        block.level = pyo.Var(bounds=rng.choice([(-big * unit, big * unit), (None, None)]))
        add = self.add if way == "switched" else super().add
        add(block.level, 9 * unit)
        add(-block.level, 9 * unit)
        return block.level

    def add(self, total: Any, most: float) -> None:
        """In a block of its own, under one of our names, and perhaps behind a switch that must be on."""
        rng, part = self.rng, pyo.Block()
        self.block.add_component(f"part_{len(self.block.component_map())}", part)
        factor, room = rng.choice([1, 1, rng.choice(BIG), 1 / rng.choice(BIG)]), 0
        if rng.random() < 0.5:
            part.on, part.off = pyo.Var(within=pyo.Binary), pyo.Var(within=pyo.Binary)
            room = self._big_m() * (1 - part.on)
            way = rng.choice(["row", "fixed", "either", "hidden"])
            if way == "fixed":
                part.on.fix(1)
            elif way == "row":
                part.is_on = pyo.Constraint(expr=part.on == 1)
            else:  # no single row shows that a switch is on
                part.is_on = pyo.Constraint(expr=part.on + part.off >= 1)
                other = (
                    part.on >= part.off if way == "hidden" else total <= most + self._big_m() * (1 - part.off)
                )
                part.other = pyo.Constraint(expr=other)
        part.add_component(
            rng.choice(OUR_NAMES), pyo.Constraint(expr=factor * total <= factor * (most + room))
        )


def copied(model: Any, rng: random.Random) -> Any:
    way = rng.choice(["same", "clone", "pickle"])
    return model if way == "same" else model.clone() if way == "clone" else pickle.loads(pickle.dumps(model))

"""What a solve returns, and what the checker does."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any

from .display.html import as_html
from .display.sheet import Sheet, in_words, notes_on_totals, number, yes_or_no
from .instance import Instance
from .plan import LabelledPlan, Plan, with_names
from .values.choices import Status
from .values.documents import json_label
from .version import __version__

FORMAT = "emdcc-result"
VERSION = 1
PROVED = ("optimal", "infeasible")


@dataclass(frozen=True)
class Report:
    """The checker's verdict on a plan.

    Attributes:
        admissible: Whether the plan obeys every rule of the question.
        pairwise: Whether each supply, and each two neighbouring supplies, ship to a connected set of demands.
        full: Whether every connected set of supplies does.
        r_v: The share of the supplies that do.
        r_e: The share of the supply graph's edges whose two ends together do.
        violations: What is wrong, in words.
        cost: The plan's cost.
        flow: How much it ships.
        edges: How many pairs it uses.
        broken: The groups of supplies, by index, that ship to a set that is not connected.

    Example:
        >>> import emdcc_opt as emdcc
        >>> instance = emdcc.read("fig2")
        >>> report = emdcc.check(instance, emdcc.solve(instance, "emd"))
        >>> report.admissible, report.broken
        (False, [(0,)])
    """

    admissible: bool
    pairwise: bool
    full: bool
    r_v: float
    r_e: float
    violations: list[str]
    cost: float | None = None
    flow: float | None = None
    edges: int | None = None
    broken: list[tuple[int, ...]] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The report as `emdcc check --json` prints it."""
        return {key: value for key, value in asdict(self).items() if key != "broken"}

    def _repr_html_(self) -> str:
        row = [
            *map(yes_or_no, (self.pairwise, self.full)),
            f"{self.r_v:.2f}",
            f"{self.r_e:.2f}",
            *map(number, (self.edges, self.flow, self.cost)),
        ]
        header = ("pairwise", "full", "r_V", "r_E", "edges", "flow", "cost")
        title = "admissible" if self.admissible else "not admissible"
        return as_html(Sheet(title, header, [] if self.edges is None else [row], self.violations))


@dataclass(frozen=True)
class Result:
    """The answer to one question. `summary()` explains it in words.

    Attributes:
        instance: The instance that was solved.
        problem: "emd", "cc" or "ccc".
        method: What ran. "lp" means that the transport LP, or counting, was enough.
        parameters: The rest of the question: M, C, the connectivity and so on.
        status: "optimal" (proved, to a relative 1e-6), "feasible" (a plan, not proved best), "infeasible"
            (proved to have no plan) or "unknown".
        objective: The cost or, for "ccc", the flow.
        bound: A proved value that no plan beats.
        attained: Whether some plan reaches the optimum. If false, plans only come ever closer, and `plan` is
            within 1e-6 of it. None if that was not decided.
        plan: The best plan found.
        check: The independent checker's report on it.
        objective_exact: The objective as a fraction, where the data are whole numbers or short decimals.
        resolution: The smallest difference of mass that the proof tells apart.
        message: Why there is no plan, or which limit ended the solve.
        seconds: How long it took.
        stats: Counts and a history, which vary by method and release.
        assumes: What the proof takes on trust. docs/formulation.md explains each entry.
        totals: The whole mass of the supplies, and of the demands.
        settings: The "seed", "threads", "time_limit" and "work_limit" that it was computed with, where those are known.
        release: The version of emdcc-opt that computed it. None if that was 0.1.0, or is not known.

    Example:
        >>> import emdcc_opt as emdcc
        >>> result = emdcc.solve(emdcc.read("fig2"), max_edges=4)
        >>> result.status, result.cost, result.flow, result.edges
        ('optimal', 29.0, 13.0, 4)
    """

    instance: Instance
    problem: str
    method: str
    parameters: dict[str, Any]
    status: Status
    objective: float | None = None
    bound: float | None = None
    attained: bool | None = None
    plan: Plan | None = None
    check: Report | None = None
    objective_exact: Fraction | None = None
    resolution: float | None = None
    message: str | None = None
    seconds: float = 0.0
    stats: dict[str, Any] = field(default_factory=dict)
    assumes: list[str] = field(default_factory=list)
    totals: tuple[float, float] | None = None
    release: str | None = __version__
    settings: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.instance, Instance):  # a result from a file may have only an outline
            object.__setattr__(self, "totals", self.instance._totals)
        if isinstance(self.plan, Plan):
            names = (side.labels or range(len(side)) for side in (self.instance.supply, self.instance.demand))
            object.__setattr__(self, "plan", with_names(self.plan, *names))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An older pickle lacks these.
        vars(self).update({"assumes": [], "release": None, "settings": {}, **state})
        self.__post_init__()

    @property
    def cost(self) -> float | None:
        """The plan's cost."""
        return self.check.cost if self.check else None

    @property
    def flow(self) -> float | None:
        """How much the plan ships."""
        return self.check.flow if self.check else None

    @property
    def edges(self) -> int | None:
        """How many pairs the plan uses."""
        return self.check.edges if self.check else None

    @property
    def distance(self) -> float | None:
        """Cost per unit of flow."""
        return self.cost / self.flow if self.cost is not None and self.flow else None

    @property
    def gap(self) -> float | None:
        """|objective − bound| / bound: how far from the optimum the plan can be, at most."""
        return relative_gap(self.objective, self.bound)

    def labelled_plan(self) -> list[tuple[Hashable, Hashable, float]]:
        """The plan with the user's labels in place of indices."""
        supply, demand = self.instance.supply, self.instance.demand
        return LabelledPlan((supply.label(i), demand.label(j), flow) for i, j, flow in self.plan or ())

    def to_dict(self) -> dict[str, Any]:
        """The result in its JSON format."""
        sides = {"supply": self.instance.supply.labels, "demand": self.instance.demand.labels}
        labels = {role: names and [json_label(name) for name in names] for role, names in sides.items()}
        return {
            "format": FORMAT,
            "version": VERSION,
            "release": self.release,
            "instance": self.instance.name,
            "shape": list(self.instance.shape),
            "totals": self.totals and list(self.totals),
            "problem": self.problem,
            "method": self.method,
            "parameters": dict(self.parameters),
            "settings": dict(self.settings),
            "status": self.status,
            "objective": self.objective,
            "objective_exact": None if self.objective_exact is None else str(self.objective_exact),
            "bound": self.bound,
            "gap": self.gap,
            "attained": self.attained,
            "assumes": list(self.assumes),
            "resolution": self.resolution,
            "message": self.message,
            "cost": self.cost,
            "flow": self.flow,
            "distance": self.distance,
            "edges": self.edges,
            "plan": None if self.plan is None else [list(edge) for edge in self.plan],
            "labels": labels if any(labels.values()) else None,
            "check": self.check.to_dict() if self.check else None,
            "seconds": self.seconds,
            "stats": dict(self.stats),
        }

    def summary(self) -> str:
        """A few lines for people."""
        title = f"{self.instance.name}, {self.problem} by {self.method}: {self.status}"
        lines = [f"{title} ({self.seconds:.2f} s)"]
        if self.objective is not None:
            is_own = self.stats.get("variant", {}).get("objective")
            line = f"{'objective' if is_own else 'flow' if self.problem == 'ccc' else 'cost'} {self.objective:.9g}"
            if self.objective_exact is not None and self.objective_exact.denominator > 1:
                line += f" = {self.objective_exact}"
            if self.attained is False:
                line += (
                    ", not attained: plans come arbitrarily close, and the one given is within a millionth"
                )
            lines.append(line)
        if self.bound is not None and self.status != "optimal":
            gap = "" if self.gap is None else f", gap at most {self.gap:.2%}"
            lines.append(f"proved bound {self.bound:.9g}{gap}")
        if self.assumes:
            lines.append(f"assumes {' and '.join(map(in_words, self.assumes))}")
        if self.check and self.cost is not None:
            lines.append(
                f"plan: {self.edges} edges, flow {self.flow:.9g}, cost {self.cost:.9g}, "
                f"r_V {self.check.r_v:.2f}, r_E {self.check.r_e:.2f}"
            )
        lines += notes_on_totals(self.totals)
        if self.message:
            lines.append(self.message)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Result {self.problem} by {self.method}: {self.status}, objective {self.objective}>"

    def _repr_html_(self) -> str:
        title, *lines = self.summary().split("\n")
        edges = [(u, v, number(flow, 9)) for u, v, flow in self.labelled_plan()]
        return as_html(Sheet(title, (), [], lines), Sheet("", ("supply", "demand", "flow"), edges))


def relative_gap(objective: float | None, reference: float | None) -> float | None:
    return None if objective is None or not reference else abs((objective - reference) / reference)


def least_gap(objective: float | None, best: float | None) -> float | None:
    """The gap to the best known plan, which the true gap is at least."""
    return 0.0 if objective is not None and objective == best else relative_gap(objective, best)

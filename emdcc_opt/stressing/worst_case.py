"""What `stress` returns."""

from dataclasses import dataclass
from typing import Any

from ..display.sheet import number, percent
from ..instance import Instance
from ..result import Result
from ..values.choices import Fault


@dataclass(frozen=True)
class WorstCase:
    """The instance on which `stress` saw a method do worst. `summary()` explains it in words.

    Attributes:
        fault: "crashed", "rejected" by the checker, "no plan" where one exists, "gap", or None.
        gap: The distance from the proved optimum on this instance, as a share of it. None without a plan.
        instance: The instance, which carries the M and C that were used.
        heuristic: The method's result on it. Its `message` has any error.
        optimum: The exact result on it.
        largest_gap: The largest before shrinking, which may give up a twentieth of it.
        repeats: Whether the fault came again in a fresh process. None if that was not tried.
        tries: How many instances were tried.
        message: What limited the search, if anything.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.stress("greedy", "ccc", start=emdcc.read("fig2"), max_edges=2, tries=0, shrink=False).fault
        'gap'
    """

    fault: Fault | None
    gap: float | None
    instance: Instance
    heuristic: Result
    optimum: Result
    largest_gap: float | None
    repeats: bool | None
    tries: int
    message: str | None

    def require(self, max_gap: float = float("inf")) -> None:
        """Fail a test unless every plan was admissible and within a gap.

        Args:
            max_gap: The largest gap that passes, such as 0.2 for 20%.

        Raises:
            AssertionError: It did not pass. The message has the instance.

        Example:
            >>> import emdcc_opt as emdcc
            >>> emdcc.stress("greedy", "ccc", tries=20).require(max_gap=1.0)
        """
        if self.fault not in (None, "gap") or (self.fault and (self.largest_gap or 0) > max_gap):
            raise AssertionError(self.summary())

    def summary(self) -> str:
        """The fault, the instance and both plans, in words."""
        instance, lines = self.instance, [self._verdict(), *filter(None, [self.message])]
        if self.fault is None:
            return "\n".join(lines)
        if self.repeats is False:
            lines.append(
                "This did not repeat in a fresh process: the method is random, or remembers earlier calls."
            )
        lines.append("")
        for name, side in (("supplies", instance.supply), ("demands", instance.demand)):
            edges = ", ".join(f"{u}–{v}" for u, v in side.edges.tolist()) or "none"
            lines.append(f"{name:9} masses {_listed(side.mass)}; edges {edges}")
            if side.coords is not None:
                lines.append(f"{'':9} points " + ", ".join(f"({_listed(point)})" for point in side.coords))
        lines.append("costs     " + (instance.metric or " | ".join(map(_listed, instance.cost))))
        limits = {"M": instance.max_edges, "C": instance.budget}
        if given := [f"{name} = {number(limit)}" for name, limit in limits.items() if limit is not None]:
            lines.append("limits    " + ", ".join(given))
        for name, result in (("its plan", self.heuristic), ("optimum", self.optimum)):
            edges = ", ".join(f"{i}→{j}: {number(flow)}" for i, j, flow in result.plan or ())
            lines.append(f"{name:9} {edges or ('none' if result.plan is None else 'empty')}")
        return "\n".join(lines)

    def _verdict(self) -> str:
        name, why = self.heuristic.method, self.heuristic.message
        verb = "ships" if self.optimum.problem == "ccc" else "costs"
        match self.fault:
            case "crashed":
                return f"{name} crashed: {why}"
            case "rejected":
                return f"{name} gave an answer that was rejected: {why}"
            case "no plan":
                return f"{name} found no plan, but there is one that {verb} {number(self.optimum.objective)}"
            case "gap":
                found, best = number(self.heuristic.objective), number(self.optimum.objective)
                return (
                    f"{name} {verb} {found} where the proved optimum is {best}: a gap of {percent(self.gap)}"
                )
        return f"{name} showed no fault and no gap in {self.tries:,} tries"

    def to_dict(self) -> dict[str, Any]:
        """The worst case as `emdcc stress --json` prints it."""
        plain = {
            name: getattr(self, name)
            for name in ("fault", "gap", "largest_gap", "repeats", "tries", "message")
        }
        return plain | {name: getattr(self, name).to_dict() for name in ("instance", "heuristic", "optimum")}


def _listed(values: Any) -> str:
    return " ".join(map(number, values.tolist()))

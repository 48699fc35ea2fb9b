"""The words that the public functions take, as types, so that editors offer them."""

from typing import Literal

Problem = Literal["emd", "cc", "ccc"]
Connectivity = Literal["pairwise", "full"]
Ties = Literal["auto", "exact", "generic"]
ExactMethod = Literal["exact", "milp", "compact", "search"]
Method = Literal[ExactMethod, "greedy", "ptas", "repair"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Formulation = Literal["cuts", "compact"]
GraphFamily = Literal["voronoi", "sparse", "grid", "path"]
Family = Literal[GraphFamily, "3-partition"]
Fault = Literal["crashed", "rejected", "no plan", "gap"]
GeneratedMasses = Literal["measured", "rounded", "counts", "uniform"]
LandscapeMasses = Literal["given", "harmonic", "boltzmann", "uniform"]
Permute = Literal["none", "allowed", "all"]
EdgeBound = int | Literal["tree", "greedy"] | None
Budget = float | Literal["emd"] | None

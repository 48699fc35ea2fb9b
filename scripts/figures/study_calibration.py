"""Hold the verdict of `contrast` to altered copies of landscapes, and show how its figures move.

    python scripts/figures/study_calibration.py [LANDSCAPE ...] [--seeds 20] [--only verdicts]

It takes the landscapes that ship with the package, some generated ones, and those that you name. One with energies is
taken at two temperatures: the lowest at which its heaviest minimum holds at most 55%, and at most 30%; or a very high one.
"""

import argparse
import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pool
from random import Random
from statistics import median
from typing import NamedTuple

import networkx as nx
import numpy as np
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.clock import Clock
from emdcc_opt.core.settings import Settings
from emdcc_opt.landscapes.formats.recognise import read_landscape, shipped_landscapes
from emdcc_opt.landscapes.landscape import Landscape
from emdcc_opt.networks.network import Network
from emdcc_opt.networks.reading import sides_of_instance
from emdcc_opt.networks.study import Study
from emdcc_opt.networks.unmatched import narrow
from emdcc_opt.networks.verdict import verdict_of

GENERATED = (("voronoi", 30), ("sparse", 30), ("sparse", 10), ("sparse", 200), ("grid", 5), ("path", 20))
HEAVIEST, CALIBRATED_UP_TO = (0.55, 0.3), 0.6
TEMPERATURE_NOISE, JITTER, UNSEEN = 0.05, 0.1, 0.1
SHARES_REWIRED, LEAST_FLOWS = (0.1, 0.25, 0.5), (0.03, 0.3, 1.0)
MOST_MINIMA_SOLVED, SOLVED_SEEDS, WORK = 70, 2, 1.0


class Subject(NamedTuple):
    name: str
    itself: emdcc.Instance
    landscape: Landscape | None = None  # if its masses follow from a temperature
    temperature: float = 0.0

    @property
    def network(self) -> Network:
        return Network.of(self.itself.supply.mass, self.itself.supply.edges)

    def against(self, copy: Network) -> emdcc.Instance:
        supply = emdcc.Side(self.network.mass, self.network.edges)
        return emdcc.Instance(supply, emdcc.Side(copy.mass, copy.edges), self.itself.cost)


def masses_at(landscape: Landscape, temperature: float) -> np.ndarray:
    return np.asarray(landscape.weighted(landscape.natural_masses(temperature), temperature).mass)


def subjects(sources: list[str]) -> Iterator[Subject]:
    for source in [*sources, *shipped_landscapes()]:
        landscape = read_landscape(source)
        if landscape.mass is not None or landscape.energy is None:
            yield Subject(landscape.name, emdcc.pair(source, source))
            continue
        trials = [float(f"{value:.2g}") for value in np.ptp(landscape.energy) * np.geomspace(0.003, 3, 120)]
        chosen = {
            next((own for own in trials if masses_at(landscape, own).max() <= most), trials[-1])
            for most in HEAVIEST
        }
        masses_only = replace(landscape, structures=None, isolated=None)
        for temperature in sorted(chosen):
            itself = emdcc.pair(source, source, temperature=temperature)
            yield Subject(f"{landscape.name}, T = {temperature:g}", itself, masses_only, temperature)
    for family, size in GENERATED:
        side = emdcc.generate(family, size, 1).supply  # type: ignore[arg-type]
        yield Subject(f"{family}, {len(side)}", emdcc.Instance(side, side, "euclidean"))


def with_noise(subject: Subject, rng: Random) -> emdcc.Instance:
    return subject.against(subject.network.with_noise(rng))


def at_temperature(subject: Subject, factor: float) -> emdcc.Instance | None:
    if subject.landscape is None:
        return None
    mass = masses_at(subject.landscape, subject.temperature * factor)
    return subject.against(replace(subject.network, mass=mass))


def rewired(subject: Subject, rng: Random, share: float = 1.0) -> emdcc.Instance:
    """By networkx, and not as the control is. A swap changes two edges, so these touch about this share."""
    graph = nx.Graph(subject.network.edges.tolist())
    swaps = round(len(graph.edges) * (10 if share == 1 else -np.log(1 - share) / 2))
    with suppress(nx.NetworkXError, nx.NetworkXAlgorithmError):  # a star has no other form
        nx.double_edge_swap(graph, max(1, swaps), max_tries=100 * swaps + 100, seed=rng)
    return subject.against(
        Network.of(subject.network.with_noise(rng).mass, np.array(graph.edges, dtype=int).reshape(-1, 2))
    )


def resampled(subject: Subject, rng: Random) -> emdcc.Instance:
    """As a second search would find it: with noise, each minimum slightly displaced, and some not seen at all."""
    own, cost, copy = subject.itself.supply, subject.itself.cost, subject.network.with_noise(rng)
    assert own.coords is not None and subject.itself.metric
    spacing = np.median(np.sort(cost, axis=1)[:, 1])
    shifts = np.random.default_rng(rng.getrandbits(32)).standard_normal(own.coords.shape)
    atoms = own.coords.shape[1] / 3 if subject.itself.metric == "lrmsd" else 1
    coords = own.coords + shifts * JITTER * spacing * np.sqrt(atoms / own.coords.shape[1])
    is_seen = np.array([rng.random() > UNSEEN or mass > UNSEEN for mass in copy.mass])
    edges = (np.cumsum(is_seen) - 1)[copy.edges[is_seen[copy.edges].all(axis=1)]]
    return emdcc.Instance(
        own, emdcc.Side(copy.mass[is_seen], edges, coords=coords[is_seen]), subject.itself.metric
    )


Alteration = Callable[[Subject, Random], emdcc.Instance | None]
ALTERATIONS: dict[str, Alteration] = {
    "Noise in the masses": with_noise,
    "In the temperature": lambda subject, rng: at_temperature(
        subject, rng.lognormvariate(0, TEMPERATURE_NOISE)
    ),
    "A second search": resampled,
    "Rewired": rewired,
}


def study_of(instance: emdcc.Instance, seed: int, min_flow: float | None = None) -> Study:
    return Study(sides_of_instance(instance), min_flow, None, seed)


def verdicts_of(subject: Subject, seeds: int) -> list[str]:
    own = emdcc.contrast(subject.itself, work_limit=10)
    assert isinstance(own, emdcc.Contrast)
    largest = max(own.emd, own.forward["lost"] or 0, own.forward["stretch"] or 0, own.forward["unmatched"][1])
    row = [subject.name, f"{subject.network.mass.max():.0%}", f"{largest:.2g}"]
    for alter in ALTERATIONS.values():
        counts = Counter[str]()
        for seed in range(seeds):
            if copy := alter(subject, Random(seed)):
                study = study_of(copy, seed)
                counts[verdict_of(study.forward, study.backward).word] += 1
        row.append(", ".join(f"{count} {word}" for word, count in counts.most_common()) or "–")
    return row


def fused_gromov_wasserstein(instance: emdcc.Instance) -> float:
    """With equal weights. Costs and steps are each scaled by their mean, and no path counts as the longest."""
    import ot

    masses, tables = [side.mass / side.mass.sum() for side in (instance.supply, instance.demand)], []
    for side in (instance.supply, instance.demand):
        steps = Network.of(side.mass, side.edges).graph.distances.astype(float)
        tables.append(np.minimum(steps, steps[np.isfinite(steps)].max() + 1))
    cost, unit = instance.cost / instance.cost.mean(), tables[0].mean()
    start = ot.emd(*masses, cost)
    return float(
        ot.gromov.fused_gromov_wasserstein2(cost, *(own / unit for own in tables), *masses, G0=start)
    )


def figures_of(instance: emdcc.Instance, seed: int, least_flow: float | None) -> list[float]:
    """From A to B: lost, stretch, the two ends of the unmatched population, and POT's distance."""
    study = study_of(instance, seed)
    if least_flow:
        study = study_of(instance, seed, study.min_flow * least_flow / 0.1)
    narrow(study.forward.unmatched, Clock(Settings(work_limit=WORK)), lambda _: None)
    own = study.forward
    return [own.lost or 0.0, own.stretch or 0.0, *own.unmatched.interval, fused_gromov_wasserstein(instance)]


def movements_of(subject: Subject) -> dict[str, list[list[float]]]:
    cases: dict[str, tuple[Alteration, float | None]] = {
        "Noise": (with_noise, None),
        "Twice the temperature": (lambda subject, _: at_temperature(subject, 2), None),
    }
    for share in SHARES_REWIRED:
        cases[f"{share:.0%} rewired"] = (lambda own, rng, share=share: rewired(own, rng, share), None)  # type: ignore[misc]
    cases["All rewired"] = (rewired, None)
    for least in LEAST_FLOWS:
        cases |= {
            f"Noise, δ = {least}/n": (with_noise, least),
            f"All rewired, δ = {least}/n": (rewired, least),
        }
    return {
        name: [
            figures_of(copy, seed, least)
            for seed in range(SOLVED_SEEDS)
            if (copy := alter(subject, Random(seed)))
        ]
        for name, (alter, least) in cases.items()
    }


def print_movements(found: list[dict[str, list[list[float]]]]) -> None:
    """Medians, and on how many landscapes each figure is surely lower than in every rewired copy."""
    rows = []
    for name in found[0]:
        lost, stretch, least, most, fused = (
            median(draw[column] for own in found for draw in own[name]) for column in range(5)
        )
        against = "All rewired" + name.removeprefix("Noise") * name.startswith("Noise")
        pairs = [(np.max(own[name], axis=0), np.min(own[against], axis=0)) for own in found if own[name]]
        apart = [sum(high[a] < low[b] for high, low in pairs) for a, b in ((0, 0), (1, 1), (3, 2), (4, 4))]
        counts = "–" if "rewired" in name else f"{', '.join(map(str, apart))} of {len(pairs)}"
        rows.append(
            [name, f"{lost:.0%}", f"{stretch:.2f}", f"{least:.1%} to {most:.1%}", f"{fused:.3f}", counts]
        )
    print_table(["Copy", "Lost", "Stretch", "Unmatched", "FGW", "Told from rewiring by each"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("landscapes", nargs="*")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--only", choices=["verdicts", "figures"])
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    everything = list(subjects(given.landscapes))
    with Pool(cores()) as pool:
        if given.only != "figures":
            rows = pool.starmap(verdicts_of, [(subject, given.seeds) for subject in everything], 1)
            print_table(["Landscape", "Heaviest", "Itself", *ALTERATIONS], rows)
        if given.only != "verdicts":
            small = [own for own in everything if 3 <= len(own.network) <= MOST_MINIMA_SOLVED]
            spread_out = [own for own in small if own.network.mass.max() <= CALIBRATED_UP_TO]
            print_movements(pool.map(movements_of, spread_out, 1))


if __name__ == "__main__":
    main()

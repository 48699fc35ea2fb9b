"""The auditor runs alone, accepts what is true, and can fail."""

import ast
import gzip
import json
import random
import re
import shutil
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from builders import ROOT, paths
from check_certificates import (
    CHANGES,
    FORGERIES,
    certificate_of,
    false_acceptances,
    forged_acceptances,
    plain_case,
)
from check_steps import unsound_steps

import emdcc_opt as emdcc
from emdcc_opt.audit import MAX_BYTES, ExactQuestion, Node, Prices, audit

AUDITOR = ROOT / "emdcc_opt" / "audit.py"
MANUAL = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")


@pytest.fixture
def example():
    """The manual's certificate of fig2, which every later release must accept."""
    return json.loads(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])


def small(supply, demand, cost, tree, *, problem="cc", edges=([], []), lower=None, upper=None, **rules):
    """A certificate without a plan."""
    sides = {
        role: {"mass": mass, "edges": own}
        for role, mass, own in zip(("supply", "demand"), (supply, demand), edges)
    }
    usual = {"max_edges": None, "budget": None, "connectivity": "pairwise", "min_flow": 0, "normalize": False}
    status = "infeasible" if lower is None and upper is None else "unknown"
    return {
        **{
            "format": "emdcc-certificate",
            "version": 1,
            "instance": {**sides, "cost": cost},
            "problem": problem,
        },
        **{"parameters": usual | rules, "used": {}, "assumes": [], "plan": None, "limit": None, "tree": tree},
        "claim": {"status": status, "lower": lower, "upper": upper},
    }


def alone(folder, *arguments):
    command = [sys.executable, "-I", "-S", shutil.copy(AUDITOR, folder), *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(AUDITOR.read_text(encoding="utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += ["." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    assert names and {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_it_runs_alone_with_three_exit_statuses(tmp_path, example):
    instance = shutil.copy(ROOT / "instances" / "fig2.json", tmp_path)
    (tmp_path / "proof.json").write_text(json.dumps(example))
    done = alone(tmp_path, "proof.json", instance)
    assert done.returncode == 0 and "exactly 29" in done.stdout and "Assumed: nothing" in done.stdout
    example["tree"][1][2][0] = 1
    (tmp_path / "wrong.json").write_text(json.dumps(example))
    done = alone(tmp_path, "wrong.json", "--json")
    assert done.returncode == 1 and json.loads(done.stdout)["failure"].startswith("the tree: step 1,")
    for arguments in ([instance], ["proof.json", "proof.json"]):
        done = alone(tmp_path, *arguments)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_alone_it_computes_euclidean_costs(tmp_path):
    instance = emdcc.generate("voronoi", 4, 1)
    emdcc.certify(instance, tmp_path / "proof.json", "emd")
    data = instance.to_dict()
    assert data["cost"] == "euclidean"
    for shift, status in ((0, 0), (1e-4, 1)):
        data["demand"]["coords"][0][0] += shift
        (tmp_path / "instance.json").write_text(json.dumps(data))
        assert alone(tmp_path, "proof.json", "instance.json").returncode == status


def structures(atoms, seed):
    """Each demand is one of the supplies: turned and shifted, mirrored, nudged, and as it is."""
    from scipy.spatial.transform import Rotation

    rng = np.random.default_rng(seed)
    first = rng.normal(size=(4, atoms, 3))
    turned = first[0] @ Rotation.random(random_state=seed).as_matrix() + 1
    second = np.array([turned, -first[1], first[2] + 1e-3 * rng.normal(size=(atoms, 3)), first[3]])
    return emdcc.Instance(*(emdcc.Side([1] * 4, coords=own) for own in (first, second)), "lrmsd")


@pytest.mark.parametrize("atoms", [1, 2, 3, 4, 13])
def test_its_least_rmsd_is_kabschs(tmp_path, atoms):
    instance = structures(atoms, atoms)
    emdcc.certify(instance, tmp_path / "proof.json", "emd")
    verdict = emdcc.audit(tmp_path / "proof.json", instance)
    assert (verdict.valid, verdict.assumes) == (True, [])


def test_alone_it_ties_a_proof_to_structures(tmp_path):
    instance = structures(5, 0)
    emdcc.certify(instance, tmp_path / "proof.json", "emd")
    data = instance.to_dict()
    for shift, status, words in (
        (0, 0, "agree with the metric lrmsd to a relative"),
        (1e-7, 1, "costs differ"),
    ):
        data["demand"]["coords"][1][0] += shift
        (tmp_path / "instance.json").write_text(json.dumps(data))
        done = alone(tmp_path, "proof.json", "instance.json")
        assert done.returncode == status and words in done.stdout


@pytest.mark.parametrize("metric", ["euclidean", "energy", "lrmsd"])
def test_a_metrics_zero_matches_only_zero(metric):
    """With C = 0 only a free pair can ship, so the least cost on it changes the optimum from 1 to 0."""
    side = emdcc.Side([1], coords=[[0, 0, 0, 1, 2, 3]], energy=[1.5])
    forged = small([1], [1], [[1e-300]], [["bound"]], problem="ccc", upper=0, budget=0)
    assert audit(forged).valid
    assert "costs differ" in audit(forged, emdcc.Instance(side, side, metric).to_dict()).failure


def test_a_metrics_costs_may_differ_by_rounding_alone():
    instance = emdcc.Instance(emdcc.Side([1], coords=[[0, 0]]), emdcc.Side([1], coords=[[1, 1]]), "euclidean")

    def verdict(cost, **rules):
        return audit(small([1], [1], [[cost]], [["bound"]], **rules), instance.to_dict())

    assert "to a relative 3.7e-17" in verdict(2**0.5, lower=1).summary()  # …0951 for …09504880
    assert verdict(2**0.5, lower=1).assumes == []
    assert "costs differ" in verdict(2**0.5 * (1 + 1e-11), lower=1).failure
    on_the_edge = verdict(1.41421356237, problem="ccc", upper=1, budget=1.41421356237, min_flow=1)
    assert not on_the_edge.valid or on_the_edge.assumes == ["the numbers as stated"]


HIDDEN = ["1.00000000000000000001", "0.99999999999999999999"]
THIRDS = [1 / 3, 2 / 3]
JOINED = ([[0, 1]], [[0, 1]])


def no_two_edges(supply, demand, **more):
    """It claims that two edges are too few, which is false wherever the supplies fit the demands."""
    return small(supply, demand, [[1, 1], [1, 1]], [["edges"]], edges=JOINED, max_edges=2) | more


@pytest.mark.parametrize(("kind", "words"), [(str, "the supply masses differ"), (Decimal, "the tree")])
def test_digits_past_a_float_do_not_pass_for_the_instances(kind, words):
    forged = no_two_edges(list(map(kind, HIDDEN)), [1, 1])
    assert words in audit(forged, paths([1, 1], [1, 1], np.ones((2, 2))).to_dict()).failure
    assert audit(forged).assumes == ["the numbers as stated"]


def test_masses_that_are_moved_or_nearly_fit_are_named():
    moved = no_two_edges(THIRDS, THIRDS, used={"supply": ["0.3333333334333333", "0.6666666665666666"]})
    verdict = audit(moved, paths(THIRDS, THIRDS, np.ones((2, 2))).to_dict())
    assert verdict.assumes == ["moved masses"] and "assuming moved masses" in verdict.lines[-1]
    assert audit(no_two_edges([0.1 + 0.2, 0.7], [0.3, 0.7000000000000001])).assumes == [
        "the numbers as stated"
    ]


def test_the_shared_false_proofs(shared):
    proofs = sorted((shared / "cases" / "false-proofs").glob("*.proof.json"))
    verdicts = [emdcc.audit(proof, str(proof).replace(".proof", "")) for proof in proofs]
    assert verdicts and all(verdict.assumes or not verdict.valid for verdict in verdicts)


def test_a_json_number_is_its_float(example):
    instance = emdcc.read("fig2").to_dict()
    example["instance"]["cost"][0][1] = Decimal("7.0000000000000000001")
    instance["supply"]["mass"][0] = Decimal("8.0000000000000000001")
    verdict = audit(example, instance)
    assert (verdict.lower, verdict.assumes) == (29, [])


@pytest.mark.parametrize("place", ["used", "parameters"])
def test_a_moved_limit_is_named_and_shown_in_full(place):
    forged = small([1], [1], [[1]], [["in", 0, 0], ["overfull"], ["short", [0]]], min_flow=1)
    forged[place]["min_flow"] = HIDDEN[0]
    verdict = audit(forged)
    assert verdict.assumes[0] == "a moved minimum flow" and "00000000000000000001" in verdict.summary()


def test_an_instances_own_limit_is_one_of_its_numbers(example):
    instance = emdcc.read("fig2").to_dict()
    assert audit(example, instance | {"max_edges": 4, "budget": 1}).assumes == []
    assert audit(example, instance | {"max_edges": 5}).assumes == ["another edge bound"]


def test_the_last_line_says_what_was_and_was_not_proved(example):
    assert (
        audit(example)
        .lines[-1]
        .startswith("The proof is valid. Proved (optimal): the optimum is exactly 29.")
    )
    last = audit(small([1], [1], [[5]], [["bound"]], lower=0)).summary().split("\n")[-1]
    assert "valid" not in last and "true of any instance" in last and "Not proved: that a plan exists" in last
    example["claim"] |= {"status": "feasible", "lower": "86/3"}
    last = audit(example).lines[-1]
    assert "at least 28.6666666666 and at most 29" in last and "no proof of an optimum" in last


@pytest.mark.slow
def test_what_it_accepts_of_forgeries_is_true_of_the_instance(tmp_path):
    tally = Counter()
    assert [
        text for seed in range(60) for text in forged_acceptances(seed, 8, tmp_path / "p.json", tally)
    ] == []
    assert all(tally[forge.__name__, False] for forge in FORGERIES)


@pytest.mark.slow
def test_whatever_it_accepts_of_mutants_is_true(tmp_path):
    tally = Counter()
    assert [
        text for seed in range(90) for text in false_acceptances(seed, 12, tmp_path / "p.json", tally)
    ] == []
    assert all(tally[change.__name__, is_valid] for change in CHANGES for is_valid in (False, True))


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (("parameters", "max_edges"), 3, "the plan: it repeats a pair, or has more than M edges"),
        (("parameters", "max_edges"), 5, "the tree: step"),
        (("parameters", "min_flow"), 3, "the plan: pair (1, 2) carries too little"),
        (("instance", "cost", 1, 2), 10, "the claim: no plan is as good as it says"),
        (("instance", "cost", 1, 2), 8, "the claim: its own plan beats its bound"),
        (("instance", "cost", 1, 2), None, "the plan: pair (1, 2) can carry nothing"),
        (("instance", "cost", 2, 0), 0, "the tree: step"),
        (("instance", "demand", "edges"), [[0, 1]], "the plan: the image of supplies"),
        (("instance", "demand", "mass", 0), 5, "the plan: the flows at demand 0"),
        (("used", "supply"), [8, 5, "4.0000000000001"], "the masses used are not those given"),
        (("used", "min_flow"), 1, "the limits used are not those given"),
        (("assumes",), ["general position"], "it assumes general position, but some masses fit"),
        (("claim", "lower"), 28, "its status does not follow"),
        (("plan", 0, 0), -3, "it names a vertex that does not exist"),
        (("plan", 0, 2), float("nan"), "the plan: it is malformed"),
        (("tree",), [], "step 0 is missing"),
        (("tree", 1), ["out", 0, 0], "that pair is already decided"),
        (("tree", 0), ["out", 0, 0, 1], "those demands are no twins"),
        (("tree", 1), ["trust me"], "it is malformed"),
        (("tree", 1), ["bound", -1, [6, 1, 1]], "a positive scale"),
        (("tree", 1), ["disconnected", [0, 2]], "need not be connected"),
    ],
)
def test_a_failure_names_its_step(example, place, value, words):
    assert audit(example).valid
    holder = example
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    verdict = audit(example)
    assert (verdict.valid, verdict.status, verdict.lower) == (False, None, None) and words in verdict.failure


@pytest.mark.slow
def test_no_step_that_it_accepts_loses_a_plan():
    tally = Counter()
    assert [fault for seed in range(14) for fault in unsound_steps(seed, tally)] == []
    assert all(tally[kind] for kind in ("apart", "drop by edges", "drop by bound", "drop by disconnected"))


def test_an_image_grows_within_a_group_only_with_a_cycle_to_spare():
    def reach(max_edges):
        path = [[0, 1], [1, 2]]
        stated = small([10, 21], [6, 8, 17], [[1] * 3] * 2, [], edges=([], path), max_edges=max_edges)
        node = Node(ExactQuestion(stated), None)
        for j in (0, 1):
            node.toggle(0, {j}, True)
        return node.reach(0, {0}), node.reach(1, {2})

    assert reach(4) == ({0, 1, 2}, {1, 2}) and reach(5) == ({0, 1, 2}, {0, 1, 2})


def test_a_tree_may_neither_stop_short_nor_go_on(example):
    tree = example["tree"]
    assert "ends before it covers" in audit(example | {"tree": tree[:-1]}).failure
    assert "already complete" in audit(example | {"tree": [*tree, ["edges"]]}).failure


def test_twins_must_be_alike_in_mass_cost_graph_and_decisions():
    """The only cheap plan ships to demand 1, so a proof that passes it over as a twin of 0 must fail."""
    tree = [["in", 0, 0, 1], ["bound", 1, [0, 0]], ["short", [0]]]
    assert audit(small([1], [1, 1], [[5, 5]], tree, lower=5)).valid
    assert "no twins" in audit(small([1], [1, 1], [[5, 0]], tree, lower=5)).failure
    assert "no twins" in audit(small([1], [1, 2], [[5, 5]], tree, lower=5)).failure
    assert "no twins" in audit(small([1], [1, 1, 1], [[5] * 3], tree, lower=5, edges=([], [[1, 2]]))).failure
    assert "no twins" in audit(small([1, 1], [1, 1], [[5, 5]] * 2, [["out", 1, 0], *tree], lower=5)).failure


def test_a_ghost_needs_an_outsider_and_an_exact_fill():
    def is_closed(supply, **rules):
        node = Node(ExactQuestion(small(supply, [2, 2], [[1, None], [1, 1]], [], **rules)), None)
        assert not node.closed_by_ghost([0])
        node.toggle(1, {0}, True)
        return node.closed_by_ghost([0])

    assert is_closed([2, 2]) and not is_closed([1, 3])


def manuals_bound(q, node, scale, prices, on_budget, on_edges):
    """The formula of docs/certificates.md, in plain fractions."""
    mass = [Fraction(x, q.mass_scale) for x in q.mass]
    price = [Fraction(p if q.used_up[q.n + j] else min(p, 0), scale) for j, p in enumerate(prices)]
    lam, mu = Fraction(max(on_budget, 0) * (q.budget is not None), scale), Fraction(max(on_edges, 0), scale)
    left = [x - q.min_flow * len(own) for x, own in zip(mass, node.partners)]
    total = sum(p * y for p, y in zip(price, mass[q.n :])) - lam * (q.budget or 0) - mu * q.max_edges
    for i in range(q.n):
        cost = [Fraction(c, q.cost_scale) for c in q.cost[i]]
        rate = {j: (-1 if q.maximises else cost[j]) + lam * cost[j] - price[j] for j in node.open[i]}
        total += sum(mu + q.min_flow * rate[j] for j in node.chosen[i])
        rate |= {j: rate[j] + mu / min(mass[i], mass[q.n + j]) for j in node.open[i] - node.chosen[i]}
        amount = left[i]
        for j in sorted(rate, key=rate.get):
            flow = min(amount, left[q.n + j]) if q.used_up[i] or rate[j] < 0 else 0
            total, amount = total + rate[j] * flow, amount - flow
        if amount and q.used_up[i]:
            return None
    return total


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_the_manuals_as_pairs_come_and_go(tmp_path, seed):
    q, rng = ExactQuestion(certificate_of(plain_case(seed), tmp_path / "p.json")), random.Random(seed)
    given = (
        rng.randint(1, 7),
        [rng.randint(-9, 9) for _ in range(q.m)],
        rng.randint(-1, 3),
        rng.randint(-1, 3),
    )
    node = Node(q, None)
    node.prices = Prices(q, *given)
    pairs = [(i, j) for i, row in enumerate(q.usable) for j in row]
    steps = [(i, {j}, rng.random() < 0.5) for i, j in rng.sample(pairs, len(pairs) // 2)]
    for step in [(0, set(), True), *steps, *reversed(steps)]:
        node.toggle(*step)
        if min(node.left) >= 0:
            total = node.prices.total(node)
            assert (total and Fraction(total, node.prices.unit)) == manuals_bound(q, node, *given)


def test_a_deep_tree_is_no_trouble():
    size = 3000
    tree = [*(["out", 0, j] for j in range(size)), ["short", [0]], *[["overfull"]] * size]
    assert audit(small([1], [1] * size, [[1] * size], tree, min_flow=2)).valid


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not valid JSON"),
        (b"\xff\x00\xfe", "not valid JSON"),
        (b"[" * 200_000, "nested past the limit"),
        (b'{"format": "emdcc-certificate", "version": 3}', "get a newer auditor"),
        (b'{"format": "emdcc-certificate", "version": 1}', 'has no "instance"'),
        (b'{"claim": 1, "claim": 2}', "a key twice"),
        (gzip.compress(b"[1, 2, 3]" * 99)[:-9], "damaged"),
        (gzip.compress(b" " * 2**20) * (MAX_BYTES // 2**20 + 1), "past the limit of 128 MB"),
        (json.dumps(small([1], [1], [["1e999999999"]], [])).encode(), "2,000 digits"),
        (json.dumps(small([1] * 300, [1] * 300, [], [])).encode(), "65,536 pairs"),
        (
            json.dumps(small([1], [f"1/{10**300 + k}" for k in range(9)], [[1] * 9], [])).encode(),
            "2,000 digits",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_certificate_is_refused_in_one_line(cli, data, words):
    Path("proof.json").write_bytes(data)
    printed = cli("audit proof.json")
    assert printed.status == 2 and words in printed.err and printed.err.count("\n") == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_and_a_name_with_escapes(cli, example, encoding):
    example["instance"]["name"] = "β\x1b[2J\nThe proof"
    Path("proof.json").write_text(json.dumps(example, indent=2, ensure_ascii=False), encoding, newline="\r\n")
    printed = cli("audit proof.json")
    assert printed.status == 0 and "β" in printed.out and "\x1b" not in printed.out
    assert printed.out.count("\nThe proof") == 1

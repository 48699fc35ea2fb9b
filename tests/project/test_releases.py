"""What a release wrote still opens, and what it offered still works. scripts/upkeep/record_release.py stores both."""

import importlib
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from builders import ROOT
from pytest import approx
from record_release import COMMANDS, HALF_DONE, INSTANCE, parameters, public_interface
from scipy.spatial.distance import pdist

import emdcc_opt as emdcc
from emdcc_opt.cli.main import app
from emdcc_opt.io.library import library_answers

RELEASES = sorted((ROOT / "tests" / "releases").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, cli):
    """The release's files, copied into the working folder; and its interface."""
    shutil.copytree(request.param, ".", dirs_exist_ok=True)
    return stored("interface.json")


def stored(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def assert_takes_the_same_calls(old, new, place):
    def by_position(given):
        return [name for name, kind, _ in given if kind.startswith("POSITIONAL")]

    assert by_position(new)[: len(by_position(old))] == by_position(old), place
    accepted = [*new, *([name, kind, ""] for name, kind, _ in new)]  # a required one may gain a default
    assert [parameter for parameter in old if parameter not in accepted] == [], place
    assert all(default for name, kind, default in new if [name, kind, default] not in old), place


def test_names_and_arguments(release):
    for module, names in release["python"].items():
        package = importlib.import_module(module)
        assert set(names) <= set(package.__all__)
        for name, old in names.items():
            value = getattr(package, name)
            if "parameters" in old:
                assert_takes_the_same_calls(old["parameters"], parameters(value), name)
            if "module" in old:  # pickles name it
                assert getattr(importlib.import_module(old["module"]), name) is value
            known = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
            assert set(old.get("attributes", ())) <= known, name
            for method, arguments in old.get("methods", {}).items():
                assert_takes_the_same_calls(arguments, parameters(getattr(value, method)), method)


def test_commands_and_flags(release):
    def arguments(options):
        return [spellings for spellings in options if not spellings[0].startswith("-")]

    commands = public_interface(app)["commands"]
    for name, old in release["commands"].items():
        assert {flag for flags in old for flag in flags} <= {f for flags in commands[name] for f in flags}, (
            name
        )
        assert arguments(commands[name])[: len(arguments(old))] == arguments(old), name


@pytest.mark.parametrize("name", ["instance.json", "generated.json"])
def test_instances_open_whole(release, name):
    assert stored(name).items() <= emdcc.read(name).to_dict().items()
    assert stored("instance.json")["supply"] == INSTANCE["supply"]


@pytest.mark.parametrize("name", ["result.json", "result-ccc.json"])
def test_results_are_judged_and_answered_as_before(release, cli, name):
    old = stored(name)
    assert old["check"].items() <= cli(f"check instance.json {name} --json").json.items()
    new = emdcc.solve(emdcc.read("instance.json"), old["problem"], **old["parameters"]).to_dict()
    assert old.keys() <= new.keys()
    assert old["parameters"].items() <= new["parameters"].items()
    assert (new["status"], new["objective"]) == (old["status"], approx(old["objective"]))
    assert cli(f"plot instance.json {name} --kind history -o history.png").status == 0


def test_pickles(release):
    old = pickle.loads(Path("objects.pickle").read_bytes())
    assert old["result"].to_dict()["plan"] == stored("result.json")["plan"]
    assert emdcc.solve(old["result"].instance).objective == old["result"].objective == 29
    assert old["frontier"].greedy_plan(4) == [(0, 0, 4.0)]
    assert old["hardness"].to_dict()["partition"] == [[1, 2, 3]]


def test_plans(release):
    expected = [tuple(edge) for edge in stored("result.json")["plan"]]
    assert emdcc.read_plan("plan.csv", emdcc.read("instance.json")) == expected
    assert emdcc.read_plan("plan-fig2.csv", emdcc.read("fig2")) == expected


def test_landscapes(release):
    made, old = emdcc.pair("bln/bln46-01.json", "bln/bln46-02.json"), stored("bln/bln46-01.json")
    assert made.supply.mass.tolist() == approx(old["mass"])
    assert (made.supply.energy.tolist(), list(made.supply.labels)) == (old["energy"], old["labels"])
    assert made.supply.coords.tolist() == old["coords"]


@pytest.mark.slow
def test_bench_resumes(release, cli, monkeypatch):
    monkeypatch.setattr("emdcc_opt.benchmarking.methods.code_digest", lambda: "a later release")
    before = Path("bench/rows.jsonl").read_text()
    printed = cli(next(command for command in COMMANDS if command.startswith("bench")))
    assert "4 rows, 2 of them run now" in printed.out  # ours are measured again, since our code has changed
    assert Path("bench/rows.jsonl").read_text().startswith(before)


def test_bln_resumes(release, cli, monkeypatch):
    old = stored("bln/bln46-02.json")
    Path("bln/bln46-02.json").unlink()
    for step in ("first_bank", "hop", "grow_tree", "_save"):
        monkeypatch.setattr(f"emdcc_opt.landscapes.bln.pipeline.{step}", None)
    assert cli(next(command for command in COMMANDS if command.startswith("bln"))).status == 0
    new = stored("bln/bln46-02.json")
    for now, then in zip(new.pop("coords"), old.pop("coords"), strict=True):  # a chain may drift as a whole
        assert pdist(np.reshape(now, (-1, 3))) == approx(pdist(np.reshape(then, (-1, 3))), abs=1e-2)
    assert old.items() <= new.items()


def holding(name):
    """The releases that could write this file."""
    return pytest.mark.parametrize(
        "folder", [folder for folder in RELEASES if (folder / name).exists()], ids=lambda folder: folder.name
    )


@holding("model.pickle")
def test_a_pickled_model_keeps_its_cuts_until_they_are_stale(folder):
    model = pickle.loads((folder / "model.pickle").read_bytes())
    cuts = list(model.cuts.values())
    assert emdcc.solve_model(model).status == "infeasible"
    assert cuts and all(cut.parent_component() is model.cuts for cut in cuts)
    model.starved.deactivate()
    model.full.deactivate()
    assert emdcc.solve_model(model).objective == 2


@holding("search.checkpoint")
@pytest.mark.parametrize("name", HALF_DONE)
def test_a_half_done_checkpoint_resumes(cli, folder, name):
    shutil.copy(folder / name, "saved")
    line = f"{HALF_DONE[name]} --checkpoint saved --json"
    before = cli(f"{line} --time-limit 0").json
    assert before["stats"].get("certificate", before["stats"]["checkpoint"])["open_nodes"] > 0
    done = cli(line).json
    asked = line.split()[1], "cc", done["parameters"]["max_edges"]
    known = next(r for r in library_answers() if (r["instance"], r["problem"], r["max_edges"]) == asked)
    assert (done["status"], done["objective"]) == ("optimal", approx(known["objective"]))
    assert "begun again" not in (done["message"] or "")


@holding("certificate.json")
def test_certificates(folder):
    whole = emdcc.audit(folder / "certificate.json", folder / "instance.json")
    assert (whole.status, whole.lower, whole.upper, whole.assumes) == ("optimal", 29, 29, [])
    moved = emdcc.audit(folder / "certificate-measured.json.gz", folder / "generated.json")
    assert (moved.status, moved.assumes) == ("optimal", ["moved masses"] if folder.name == "caf20c2" else [])
    assert float(moved.upper) == approx(
        emdcc.solve(emdcc.read(folder / "generated.json"), max_edges=7).objective
    )

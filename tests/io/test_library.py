from pytest import approx

from emdcc_opt.check import judge
from emdcc_opt.io.library import FOLDER, library_answers, question_of


def test_every_stored_plan_is_admissible_and_has_its_value():
    answers = library_answers()
    assert len(answers) >= 100
    assert {record["status"] for record in answers} == {"optimal", "infeasible", "open"}
    for record in (record for record in answers if record["objective"] is not None):
        report = judge(question_of(record), record["plan"])
        assert report.admissible, record["instance"]
        assert (report.flow if record["problem"] == "ccc" else report.cost) == approx(
            record["objective"], rel=2e-6, abs=2e-6
        )


def test_the_library_is_under_5_mb():
    assert sum(path.stat().st_size for path in FOLDER.rglob("*")) < 5_000_000

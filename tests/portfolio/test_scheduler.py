"""Made-up components, whose gains are known in advance."""

import io
import math
import threading
import time

import pytest

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run, Stop
from emdcc_opt.core.settings import Settings
from emdcc_opt.portfolio import selection
from emdcc_opt.portfolio.component import Component, QuestionComponent
from emdcc_opt.portfolio.scheduler import AT_NEED, Member, Scheduler
from emdcc_opt.portfolio.selection import Entry
from emdcc_opt.valuation.offer import offer_plan

QUESTION = Question.of(emdcc.read("fig2"), "cc", 4)


class Steady(Component):
    """`bound_after` gives its bound from its work."""

    def __init__(self, run, name, bound_after=lambda work: 0.0, steps=math.inf):
        super().__init__(run)
        self.name, self.bound_after, self.steps, self.began_at = name, bound_after, steps, None

    def solve(self):
        self.began_at = self.run.work
        while self.steps:
            self.steps -= 1
            self.run.tighten(self.bound_after(self.work))
            self.run.advance(0.01)


def work_with(run, *members):
    before = threading.active_count()
    with pytest.raises(Stop):
        Scheduler(run, list(members)).work(lambda own: own.solve, lambda: False)
    assert threading.active_count() <= before
    return {name: own["work"] / run.work for name, own in run.stats["components"].items()}


def limited(work=30):
    """With a poor plan."""
    run = Run(QUESTION, Settings(work_limit=work))
    offer_plan(run, emdcc.solve(QUESTION.instance, max_edges=3).plan)
    return run


@pytest.mark.parametrize("bound_after", [lambda work: 1.0, lambda work: 1e-3 * math.log1p(work)])
def test_while_none_gains_to_speak_of_half_of_the_work_is_dealt_evenly(bound_after):
    run = limited()
    shares = work_with(run, Member(Steady(run, "a", bound_after), 3), Member(Steady(run, "b"), 1))
    assert shares == pytest.approx({"a": 0.625, "b": 0.375}, abs=0.03)


def test_work_moves_to_a_bound_that_is_behind_but_will_catch_up():
    run = limited()
    stuck, rising = (
        Steady(run, "stuck", lambda _: 9.0),
        Steady(run, "rising", lambda work: 3 * math.log1p(9 * work) - 6),
    )
    shares = work_with(run, Member(stuck), Member(rising))
    assert shares["rising"] > 0.65 and shares["stuck"] > 0.1


def test_a_component_joins_at_its_time_or_when_those_before_it_have_ended():
    run = limited(3)
    first, spare = Steady(run, "first", steps=50), Steady(run, "spare")
    late, never = Steady(run, "late"), Steady(run, "never")
    work_with(run, Member(first), Member(spare, 1, AT_NEED), Member(late, 1, 2.0), Member(never, 1, AT_NEED))
    assert [own.began_at for own in (spare, late, never)] == [
        pytest.approx(0.5, abs=0.01),
        pytest.approx(2, abs=0.1),
        None,
    ]


def test_no_more_components_work_at_once_than_there_are_threads():
    run, at_once = Run(QUESTION, Settings(threads=2, time_limit=0.5)), set()
    working = set()

    def count(_):
        working.add(threading.get_ident())
        time.sleep(0.002)
        at_once.add(len(working))
        working.remove(threading.get_ident())
        return 0.0

    components = [Steady(run, name, count) for name in "abcd"]
    assert len(work_with(run, *map(Member, components))) == 4 and max(at_once) == 2


def test_a_new_component_takes_a_class_and_a_line(monkeypatch):
    class Oracle(QuestionComponent):
        name = label = "oracle"

        def solve(self):
            self.run.tighten(28.0)

    select = selection._for_exact
    monkeypatch.setattr(selection, "_for_exact", lambda traits: [Entry(Oracle), *select(traits)])
    result = emdcc.solve(QUESTION.instance, max_edges=4, log=(log := io.StringIO()))
    assert result.objective == 29 and result.stats["components"]["oracle"]["bound"] == 28
    assert "oracle joins" in log.getvalue() and "oracle: " in log.getvalue()

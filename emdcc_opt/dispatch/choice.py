"""Choose and start the engine for a method. docs/performance.md has the measurements behind the choice."""

from collections.abc import Callable
from functools import cache
from typing import Protocol

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.run import Run, SearchGaveUp
from ..core.twins import is_symmetric
from ..errors import InputError, SolverError
from ..heuristics.repair import LONGEST_ROUND, ROUNDS, new_local_search, priced_search
from ..jit import gate
from ..search.state import WIDTHS
from ..transport import Relaxation
from .milp_thread import MilpThread, note_failure
from .priced_help import PricedHelp

STEPS_PER_NODE = 2  # of local search, beside the search: about a tenth of the time
STEPS_WORTH_STARTING, STEPS_FOR_A_FIRST_PLAN = 10_000, 1_000_000
SEARCH_WORK_FOR_CCC = 25_000_000  # nodes × pairs, a few seconds; past that, the model's cuts win
POLISH_BEFORE_THE_MODEL = 300  # nodes for each supply; HiGHS gains much from a good plan
ROUNDS_BEFORE_HIGHS = 4  # of local search


class _HandOver(Exception):
    """The search has had its turn."""


class Engine(Protocol):
    def prove(self) -> None:
        """Close the gap between the run's incumbent and its bound."""

    def decide_attainment(self) -> None:
        """Find an optimal plan without ghosts, or prove that there is none."""


def open_engine(run: Run, question: Question, relaxation: Relaxation) -> Engine:
    run.poll()
    settings = run.settings
    is_default = settings.method == "exact" and not settings.steers_a_solver
    if not is_default and settings.method != "search":
        return _open_model(run, question, relaxation)
    return _Relay(run, question, relaxation)


def why_no_search(question: Question) -> str | None:
    if max(question.shape) > WIDTHS[-1]:
        return "it is too large"
    if trouble := gate.trouble():
        return trouble
    from ..search.setup import why_unsuited

    return why_unsuited(question)


def is_search_ready(question: Question) -> bool:
    """If it is not compiled, that begins in the background."""
    run = Run(question)
    if question.problem == "emd" or not question.usable.any() or why_no_search(run.question):
        return False
    from ..search.engine import Search

    try:
        return Search(run, run.question).code.is_ready()
    except SearchGaveUp:
        return False


def _suits_search(question: Question) -> bool:
    return question.pairs > TINY_PAIRS and not is_symmetric(question)


def _open_model(run: Run, question: Question, relaxation: Relaxation) -> Engine:
    from ..milp.engine import compact_engine, milp_engine
    from ..milp.schedule import suits_tree

    if run.settings.method == "compact":
        return compact_engine(run, question)
    run.method = "milp"
    if not run.settings.warm_start or run.proved or not _suits_search(question):
        return milp_engine(run, question, relaxation)
    search = new_local_search(run, relaxation)

    def anneal(rounds: int) -> None:
        """Up to this many rounds in all."""
        while search.rounds < min(rounds, len(ROUNDS)) and search.is_ready():
            search.round(min(ROUNDS[search.rounds] * search.shortest_round, LONGEST_ROUND))

    anneal(1 if suits_tree(question, run.settings) else ROUNDS_BEFORE_HIGHS)
    engine = milp_engine(run, question, relaxation)
    engine.schedule.help = lambda tree: anneal(search.rounds + 1 if tree else ROUNDS_BEFORE_HIGHS)
    return engine


def _open_search(run: Run, question: Question, relaxation: Relaxation, alone: bool) -> Engine:
    from ..search.engine import Search
    from .race import Race

    run.method, settings = "search", run.settings
    search, helper = Search(run, question), cache(lambda: new_local_search(run, relaxation))
    hands_over = question.maximises and not alone and settings.threads == 1
    # Among equal supplies the local search has moves that find a plan where the tree does not.
    first_plan_steps = int(STEPS_FOR_A_FIRST_PLAN * (1 + 20 * question.masses.repeated_supplies**2))

    def look_for_plans() -> None:
        """Only once the search has shown that it needs help."""
        if hands_over and search.nodes * question.pairs > SEARCH_WORK_FOR_CCC:
            search.polish(POLISH_BEFORE_THE_MODEL * question.shape[0])
            raise _HandOver
        steps_due = STEPS_PER_NODE * search.nodes * sum(question.shape) // 24
        steps_due += 0 if run.best else min(3 * steps_due, first_plan_steps)
        if settings.warm_start and steps_due >= STEPS_WORTH_STARTING:
            local = helper()
            if steps_due >= local.steps and local.is_ready():
                steps = min(max(local.shortest_round, local.steps // 4), LONGEST_ROUND)
                search.meanwhile(lambda: local.round(steps))

    priced = priced_search(run, relaxation) if settings.warm_start and not run.proved else None
    search.between_slices = PricedHelp(search, priced).between_slices if priced else look_for_plans
    if run.is_long_proof and question.only is None:
        from .long_proof import as_long_proof

        return as_long_proof(search)
    if alone:
        return search
    return Race(run, search, MilpThread(run, question, relaxation))


class _Relay:
    """The search and the model, each of which takes over where the other cannot go on."""

    def __init__(self, run: Run, question: Question, relaxation: Relaxation) -> None:
        self.run, self.question, self.relaxation = run, question, relaxation
        self.search_was_asked_for = run.settings.method == "search"
        self.search_has_failed = self.uses_model = False
        self.engine: Engine
        if not self.search_was_asked_for and not _suits_search(question):
            self._turn_to_model()
        elif self.search_was_asked_for and max(question.shape) > WIDTHS[-1]:
            raise InputError(f"method search takes at most {WIDTHS[-1]} vertices a side; use method milp")
        else:
            self._turn_to_search(alone=self.search_was_asked_for or run.is_long_proof)

    def prove(self) -> None:
        self._attempt(lambda: self.engine.prove())

    def decide_attainment(self) -> None:
        self._attempt(lambda: self.engine.decide_attainment())

    def _attempt(self, work: Callable[[], None]) -> None:
        while True:
            try:
                return work()
            except _HandOver:
                self._turn_to_model()
            except SearchGaveUp as trouble:
                self._give_way(str(trouble))
            except SolverError as error:
                if not self.uses_model or self.search_has_failed or why_no_search(self.question):
                    raise
                note_failure(self.run, error)
                self._turn_to_search(alone=True)

    def _turn_to_search(self, alone: bool) -> None:
        if trouble := why_no_search(self.question):
            return self._give_way(trouble)
        try:
            self.engine = _open_search(self.run, self.question, self.relaxation, alone)
            self.uses_model = False
        except SearchGaveUp as error:
            self._give_way(str(error))

    def _give_way(self, trouble: str) -> None:
        self.search_has_failed = True
        if checkpointer := self.run.memory.checkpointer:
            checkpointer.let_go()
        if self.search_was_asked_for or self.run.is_long_proof:
            self.run.notes.append(f"the search gave way to milp, since {trouble}")
        self._turn_to_model()

    def _turn_to_model(self) -> None:
        self.engine, self.uses_model = _open_model(self.run, self.question, self.relaxation), True

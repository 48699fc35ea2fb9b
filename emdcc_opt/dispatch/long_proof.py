"""Tie a search to its run's checkpoint and cluster."""

from ..core.workers import ClusterWorkers
from ..search.engine import Search
from ..search.task import run_task
from .spread import Spread


def as_long_proof(search: Search) -> Search | Spread:
    checkpointer, client = search.run.memory.checkpointer, search.run.settings.client
    look_for_plans = search.between_slices
    save_if_due = checkpointer.save_if_due if checkpointer else lambda: None

    def between_slices() -> None:
        save_if_due()
        look_for_plans()

    search.between_slices = between_slices
    engine = search if client is None else Spread(search, ClusterWorkers(client, run_task), save_if_due)
    if checkpointer:
        if checkpointer.tree:
            search.resume(checkpointer.tree)
        checkpointer.watch(engine.open_tree)
    return engine

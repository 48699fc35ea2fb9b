"""Tie a search to its run's checkpoint and cluster."""

from ..core.workers import ClusterWorkers
from ..search.engine import Search
from ..search.errand import run_errand
from .spread import Spread


def as_long_proof(search: Search) -> Search | Spread:
    keeper, client = search.run.memory.keeper, search.run.settings.client
    look_for_plans = search.between_slices
    save_if_due = keeper.save_if_due if keeper else lambda: None

    def between_slices() -> None:
        save_if_due()
        look_for_plans()

    search.between_slices = between_slices
    engine = search if client is None else Spread(search, ClusterWorkers(client, run_errand), save_if_due)
    if keeper:
        if keeper.tree:
            search.resume(keeper.tree)
        keeper.watch(engine.open_tree)
    return engine

"""Tie a search to its run's checkpoint and cluster."""

from ..search.engine import Search
from .spread import Spread
from .workers import Workers


def as_long_proof(search: Search) -> Search | Spread:
    keeper, client = search.run.memory.keeper, search.run.settings.client
    look_for_plans = search.between_slices
    save_if_due = keeper.save_if_due if keeper else lambda: None

    def between_slices() -> None:
        save_if_due()
        look_for_plans()

    search.between_slices = between_slices
    engine = search if client is None else Spread(search, Workers(client), save_if_due)
    if keeper:
        if keeper.tree:
            search.resume(keeper.tree)
        keeper.watch(engine.open_tree)
    return engine

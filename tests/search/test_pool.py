from builders import outcome, unaided

import emdcc_opt as emdcc
from emdcc_opt.search import setup


def test_the_search_still_proves_when_its_memory_is_full(monkeypatch):
    instance = emdcc.read("sparse-12-2")
    roomy = unaided(instance, "search", max_edges=23)
    monkeypatch.setattr(setup, "MEMORY_BYTES", 60_000)
    cramped = unaided(instance, "search", max_edges=23)
    assert outcome(cramped) == ("optimal", roomy.objective, roomy.attained)
    assert cramped.stats["nodes"] != roomy.stats["nodes"]

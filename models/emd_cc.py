"""EMD-CC: least cost at full flow, with at most M edges and pairwise connected images.

    EMDCC_INSTANCE=fig2 EMDCC_MAX_EDGES=4 pyomo solve --solver=highs models/emd_cc.py

This static model has no ghost cuts. Where masses fit exactly, its optimum is only a lower bound, as it is
for `full` connectivity. `emdcc solve` adds the missing cuts lazily.
"""

from typing import Any

from emdcc_opt.cli.model_files import describe_solution, question_from_environment
from emdcc_opt.milp.compact import add_connected_images, add_touching_images
from emdcc_opt.milp.model import Transport


def pyomo_create_model(options: Any = None, model_options: Any = None) -> Any:
    transport = Transport(question_from_environment("cc"), scaled=False)
    add_connected_images(transport)
    add_touching_images(transport)
    return transport.model


def pyomo_postprocess(options: Any = None, instance: Any = None, results: Any = None) -> None:
    print(describe_solution(instance))

"""EMD: least cost at full flow, with no connectivity.

EMDCC_INSTANCE=fig2 pyomo solve --solver=highs models/emd.py
"""

from typing import Any

from emdcc_opt.cli.model_files import describe_solution, question_from_environment
from emdcc_opt.milp.model import Transport


def pyomo_create_model(options: Any = None, model_options: Any = None) -> Any:
    transport = Transport(question_from_environment("emd"), scaled=False)
    return transport.model


def pyomo_postprocess(options: Any = None, instance: Any = None, results: Any = None) -> None:
    print(describe_solution(instance))

"""Kept for users' copies of models/*.py from release 09c1651. Nothing of ours imports it."""

from ..cli.model_files import describe_solution, question_from_environment

__all__ = ["describe_solution", "question_from_environment"]

"""Kept for users' copies of models/*.py from release 09c1651. Nothing of ours imports it."""

from ..core.question import Question
from . import transport


class Transport(transport.Transport):
    def __init__(self, question: Question, scaled: bool = False) -> None:
        """The model is in the user's units, whatever `scaled` says."""
        built = transport.formulate(question, every_pair=not question.usable.any())
        super().__init__(question, built.model, built.capacity)
        self.targets = question.targets

"""Kept for users' copies of models/*.py from release 09c1651. Nothing of ours imports it."""

from . import formulation
from .transport import Transport


def add_connected_images(transport: Transport) -> None:
    transport.state(formulation.add_connected_images)


def add_touching_images(transport: Transport) -> None:
    transport.state(formulation.add_touching_images)

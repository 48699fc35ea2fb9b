"""A checkpoint on disk: a zip archive of a JSON header and NumPy arrays. docs/long-proofs.md has the format."""

import hashlib
import json
import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import numpy as np

from ..core.question import Question
from ..core.saved import OpenTree, PackedNodes, Saved, SavedNode, SavedPart, SavedProof, in_blocks, node_type
from ..errors import InputError, brief, is_out_of_memory, located, remedy_for
from ..plan import Plan
from ..values.documents import require_format
from .lock import held
from .text import PathLike, can_be_written, replacing

FORMAT, VERSION = "emdcc-checkpoint", 3
HEADER, DIGEST, LEARNED, BLOCK = "header.json", "sha256", "learned-", "nodes-"
MOST_HEADER_BYTES = PIECE_BYTES = 2**20
PLAIN_FIELDS = [own.name for own in fields(Saved) if own.name not in ("plan", "tree")]
TREE_FIELDS = [own.name for own in fields(OpenTree) if own.name not in ("nodes", "learned")]


@contextmanager
def opened_checkpoint(path: PathLike | None, question: Question) -> Iterator["Checkpoint | None"]:
    """For this job alone."""
    if path is None:
        yield None
        return
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"checkpoint is {brief(path)}; give a file name")
    if not can_be_written(path):
        raise InputError(f"{path}: cannot be written; choose another place for the checkpoint")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: is no ordinary file; give a file name for the checkpoint")
    with held(path):
        yield Checkpoint(path, question)


class Checkpoint:
    """The file has two halves, the solve and its certificate. A save of either keeps the other."""

    def __init__(self, path: PathLike, question: Question) -> None:
        self.path, identity = path, _identity(question)
        self.solve, self.proof = _read_file(path, identity, question.shape)
        self.about = {"name": question.instance.name, "question": identity}

    def save_solve(self, saved: Saved) -> None:
        self.solve = saved
        _write(self.path, self.about, saved, self.proof)

    def save_proof(self, proof: SavedProof) -> None:
        self.proof = proof
        if self.solve:  # if there was no time even for the LP, there was none for a proof
            _write(self.path, self.about, self.solve, proof)


def _write(path: PathLike, about: dict[str, Any], saved: Saved, proof: SavedProof | None) -> None:
    header = {"format": FORMAT, "version": VERSION, **about}
    header |= {name: getattr(saved, name) for name in PLAIN_FIELDS}
    arrays = {}
    if saved.plan is not None:
        arrays["plan"] = np.column_stack([saved.plan.supply, saved.plan.demand, saved.plan.flow]).astype(
            "<f8"
        )
    if tree := saved.tree:
        header["tree"] = {name: getattr(tree, name) for name in TREE_FIELDS}
        header["open_nodes"] = tree.nodes.count
        arrays |= {f"{BLOCK}{k}": np.frombuffer(block, np.uint8) for k, block in enumerate(tree.nodes.blocks)}
        arrays |= {LEARNED + name: array for name, array in tree.learned.items()}
    if proof:
        arrays |= _proof_as_arrays(proof)
    text = json.dumps(header, indent=1, default=np.generic.item).encode()
    with (
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(HEADER, text)
        archive.writestr(DIGEST, _digest(text, _pieces_of(arrays)))
        for name, array in arrays.items():
            is_packed = name == "proof-texts" or name.startswith(BLOCK)
            archive.compression = zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array, order="C"), (1, 0), allow_pickle=False)


def _proof_as_arrays(proof: SavedProof) -> dict[str, np.ndarray]:
    """Each part's row ends in the length of its text, which is packed already."""
    rows = [(*part[:-1], len(part.packed)) for part in proof.parts]
    nodes = [(node.number, node.bound, node.line.decode(), node.state.decode()) for node in proof.nodes]
    text = json.dumps({"stating": proof.stating, "standing": proof.standing, "open": nodes})
    return {
        "proof-state": np.frombuffer(text.encode(), np.uint8),
        "proof-parts": np.array(rows, dtype="<i8"),
        "proof-texts": np.frombuffer(b"".join(part.packed for part in proof.parts), np.uint8),
    }


def _proof_from(arrays: dict[str, np.ndarray]) -> SavedProof:
    own, parts, start = json.loads(arrays["proof-state"].tobytes()), [], 0
    for number, first_hole, size, steps, length in arrays["proof-parts"].tolist():
        packed = arrays["proof-texts"][start : start + length].tobytes()
        parts.append(SavedPart(number, first_hole, size, steps, packed))
        start += length
    nodes = [
        SavedNode(number, bound, line.encode(), state.encode()) for number, bound, line, state in own["open"]
    ]
    return SavedProof(own["stating"], own["standing"], parts, nodes)


def _read_file(
    path: PathLike, identity: dict[str, Any], shape: tuple[int, int]
) -> tuple[Saved | None, SavedProof | None]:
    if not os.path.exists(path):
        return None, None
    with located(path):
        try:
            if not _begins_as_ours(path):
                raise InputError("is no checkpoint, and would be lost; give the checkpoint a new file name")
            with zipfile.ZipFile(path) as archive:
                return _read(archive, identity, shape)
        except PermissionError as error:
            raise InputError(f"cannot be read ({error.strerror}); {remedy_for(error)}") from None
        except Exception as error:  # a damaged archive can raise anything
            if isinstance(error, InputError) or is_out_of_memory(error):
                raise
            raise InputError(
                "is damaged; restore it from a copy, or name a new file to start afresh"
            ) from None


def _begins_as_ours(path: PathLike) -> bool:
    """Like a zip archive that names our header. One that was cut short does too."""
    with open(path, "rb") as file:
        start = file.read(MOST_HEADER_BYTES)
        file.seek(max(0, os.path.getsize(path) - MOST_HEADER_BYTES))
        return start.startswith(b"PK") and HEADER.encode() in start + file.read()


def _read(
    archive: zipfile.ZipFile, identity: dict[str, Any], shape: tuple[int, int]
) -> tuple[Saved, SavedProof | None]:
    """No array is held in memory until the file is known to be whole, and of this question."""
    text = _start_of(archive, HEADER)
    header = json.loads(text)
    require_format({key: header[key] for key in ("format", "version")}, FORMAT, VERSION)
    _require_same_question(header, identity)
    names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
    if _start_of(archive, DIGEST).decode() != _digest(text, _pieces_in(archive, names)):
        raise ValueError
    arrays = {}
    for name in names:
        with archive.open(f"{name}.npy") as member:
            arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
    plan = Plan(*arrays["plan"].T) if "plan" in arrays else None
    tree = None
    if "tree" in header:
        learned = {
            name.removeprefix(LEARNED): array for name, array in arrays.items() if name.startswith(LEARNED)
        }
        known = {name: value for name, value in header["tree"].items() if name in TREE_FIELDS}
        tree = OpenTree(_nodes_from(header, arrays, node_type(shape)), learned=learned, **known)
    saved = Saved(plan=plan, tree=tree, **{name: header[name] for name in PLAIN_FIELDS})
    return saved, _proof_from(arrays) if "proof-state" in arrays else None


def _nodes_from(header: dict[str, Any], arrays: dict[str, np.ndarray], dtype: np.dtype) -> PackedNodes:
    if header["version"] < 3:  # one array, not packed
        if arrays["nodes"].dtype != dtype:
            raise ValueError
        return PackedNodes.of(dtype, [block.view for block in in_blocks(arrays["nodes"], dtype.itemsize)])
    blocks = [array.tobytes() for name, array in arrays.items() if name.startswith(BLOCK)]
    return PackedNodes(dtype, blocks, header["open_nodes"])


def _require_same_question(header: dict[str, Any], identity: dict[str, Any]) -> None:
    for key, ours in identity.items():
        if (theirs := header["question"][key]) != ours:
            what = f"of another instance, {brief(header['name'])}, whose numbers differ"
            if key != "instance":
                what = f"of another question: its {key} is {brief(theirs)}, and not {brief(ours)}"
            raise InputError(f"is the checkpoint {what}; name another file, or ask what it was saved for")


def _identity(question: Question) -> dict[str, Any]:
    """Names and labels do not count. A metric's costs go by their coordinates, since machines round them differently."""
    instance, digest = question.instance, hashlib.sha256()
    digest.update(json.dumps([instance.shape, instance.metric]).encode())
    for side in (instance.supply, instance.demand):
        from_metric = side.energy if instance.metric == "energy" else side.coords
        for array in (side.mass, side.edges, from_metric if instance.metric else instance.cost):
            digest.update(np.ascontiguousarray(array, dtype="<f8").tobytes() + b"|")
    return {"normalize": question.normalize, "instance": digest.hexdigest(), **question.keywords}


def _start_of(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(MOST_HEADER_BYTES)


def _digest(header: bytes, pieces: Iterable[bytes | memoryview]) -> str:
    digest = hashlib.sha256(header)
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def _pieces_of(arrays: dict[str, np.ndarray]) -> Iterator[bytes | memoryview]:
    for name in sorted(arrays):
        yield f"|{name}|{arrays[name].shape}|".encode()
        yield np.ascontiguousarray(arrays[name]).ravel().view(np.uint8).data


def _pieces_in(archive: zipfile.ZipFile, names: list[str]) -> Iterator[bytes]:
    """The same bytes as `_pieces_of`, a little at a time."""
    for name in sorted(names):
        with archive.open(f"{name}.npy") as member:
            np.lib.format.read_magic(member)
            shape, _, _ = np.lib.format.read_array_header_1_0(member)
            yield f"|{name}|{shape}|".encode()
            while piece := member.read(PIECE_BYTES):
                yield piece

"""What all pictures share: colours, axes, safe text and saving."""

import io
import warnings
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from ..io.text import PathLike, replacing

BLUE, GREEN, ORANGE, RED, GREY = "#0072b2", "#009e73", "#e69f00", "#d1242f", "#8c959f"
INK, DIM = "#1f2328", "#57606a"
SIZE, WIDE, TALL, SQUARE = (6.4, 4.2), (10.0, 5.8), (10.0, 7.2), (8.0, 7.8)
DPI = 200
TRUETYPE = 42  # journals refuse Type 3 fonts, which are Matplotlib's default
LONGEST_TEXT = 90


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def blank(size: tuple[float, float] = SIZE) -> Axes:
    """Axes that pyplot does not know, so they need no display and no closing."""
    return Figure(figsize=size, layout="constrained").add_subplot()


def literal(text: object, longest: int = LONGEST_TEXT) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in str(text))
    return (shown if len(shown) <= longest else shown[: longest - 1] + "…").replace("$", r"\$")


def title_or(ours: str, theirs: str | None) -> str:
    return ours if theirs is None else "\n".join(literal(line, 200) for line in str(theirs).split("\n"))


def rendered(ax: Axes | FigureBase, kind: str, dpi: int = DPI) -> bytes:
    figure, out = ax.get_figure(root=True), io.BytesIO()
    assert figure is not None
    with warnings.catch_warnings(), rc_context({"pdf.fonttype": TRUETYPE, "ps.fonttype": TRUETYPE}):
        # fonts.py has said so.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(out, format=kind, dpi=dpi)
    return out.getvalue()


def save(ax: Axes | FigureBase, path: PathLike) -> None:
    picture = rendered(ax, Path(path).suffix[1:].lower())
    with replacing(path) as temporary:
        temporary.write_bytes(picture)

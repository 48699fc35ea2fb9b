"""Find fonts for the letters that the default one lacks, such as Chinese and Japanese."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import TypeVar

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..errors import brief
from ..io.text import log

Picture = TypeVar("Picture", bound=Artist)
_said: set[str] = set()


def with_fonts(ax: Picture) -> Picture:
    """Give each text of the axes or the figure the fonts that it needs."""
    for text in ax.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        found = {
            letter: _family_with(letter)
            for letter in text.get_text()
            if letter != "\n" and not own.get_char_index(ord(letter))
        }
        text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), *filter(None, found.values())])])
        if (lacking := "".join(letter for letter, family in found.items() if not family)) and not _said:
            _said.add(lacking)
            log.warning(
                "no installed font has the letters %s, so pictures show boxes for them; install one that does, such as Noto Sans CJK",
                brief(lacking),
            )
    return ax


@cache
def _family_with(letter: str) -> str | None:
    return next((family for family, font in _installed() if font.get_char_index(ord(letter))), None)


@cache
def _installed() -> list[tuple[str, FT2Font]]:
    return list(_open_families())


def _open_families() -> Iterator[tuple[str, FT2Font]]:
    manager = font_manager.fontManager
    # Matplotlib's list dates from its first run, and a font may have come since.
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    upright = (
        entry for entry in manager.ttflist if entry.style == "normal" and "Last Resort" not in entry.name
    )
    regular = {entry.name: entry.fname for entry in sorted(upright, key=lambda entry: entry.weight == 400)}
    for family in sorted(regular, key=lambda name: ("Sans" not in name, name)):
        with suppress(OSError, RuntimeError):
            yield family, FT2Font(regular[family])

"""A file's suffix must not promise a format that is not inside."""

from pathlib import Path

from ..errors import InputError
from .text import PathLike

FORMATS = {
    "tables": ".csv .tsv .tab .xls .xlsx .xlsm .ods .parquet .feather .arrow .sqlite .db .sql",
    "documents": ".tex .md .markdown .rst .html .htm .pdf .doc .docx .odt .rtf .pptx .ipynb",
    "pictures": ".png .svg .jpg .jpeg .gif .tif .tiff .bmp .webp .eps .ps .pgf",
    "data": ".json .jsonl .ndjson .xml .yaml .yml .toml .ini .npy .npz .mat .mtx .h5 .hdf5 .nc .pkl .pickle .rds .rdata",
    "graphs": ".graphml .gml .gexf .dot .gv",
    "models": ".mps .lp .nl .gms .py",
    "archives": ".gz .bz2 .xz .zst .zip .tar .tgz .7z",
}
KNOWN = frozenset(suffix for names in FORMATS.values() for suffix in names.split())


def require_suffix(path: PathLike, *written: str) -> None:
    """Refuse the suffix of any format but those `written`. One that names no format, such as .txt, passes."""
    suffix = Path(path).suffix.lower()
    if suffix in KNOWN and suffix not in written:
        remedy = f"end the name in {' or '.join(written)}" if written else "name a folder"
        raise InputError(f"{path}: this output cannot be written as {suffix}; {remedy}")

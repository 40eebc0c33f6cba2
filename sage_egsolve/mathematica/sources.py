"""From a file or a string to plain text."""

import codecs
import os
import re
from pathlib import Path

from ..sage_types import Argument

# No formula has a dot before a letter.
_FILE_NAME = re.compile(r"[^{}\[\]*^=`\n]*\.(m|wl|wls|nb|mx|txt|dat|out)|(~|\.{0,2})/[\w./-]+", re.IGNORECASE)


def _decoded(data: bytes, name: str) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        # A comment may be in any code page. Elsewhere such a byte is refused, with its place.
        return data.decode("utf-8", errors="replace")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise ValueError(f"{name} starts like {encoding.upper()}, but is no such text; save it as UTF-8") from None


def text_of(source: Argument) -> str:
    """It has no byte order mark, and one kind of line end."""
    if isinstance(source, os.PathLike):
        name = os.fsdecode(source)
        text = _decoded(Path(name).read_bytes(), name)
    elif not isinstance(source, str):
        raise TypeError(f"the source must be a pathlib.Path or a string of text, not {type(source).__name__}")
    elif _FILE_NAME.fullmatch(source.strip()):
        raise ValueError(f"a string is read as text; to read a file, pass pathlib.Path({source!r})")
    else:
        text = source
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

"""From text to tokens, and from a token back to its line and column."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_CONTINUATION = re.compile(r"\\\n[ \t]*")
_DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
NUMBER = re.compile(rf"({_DIGITS})(?:(``(?=-?[0-9.])-?|`)({_DIGITS})?)?(?:\*\^([+-]?[0-9]+))?")
_LETTER = r"(?:[A-Za-z\u0391-\u03a9\u03b1-\u03c9\u03d1\u03d5\u03f5]|\\\[[A-Za-z]+\])"
_TOKEN = re.compile(
    rf"(?P<space>\s+)|(?P<comment>\(\*)|(?P<number>{NUMBER.pattern})|(?P<name>{_LETTER}(?:{_LETTER}|[0-9])*)"
    r'|(?P<unknown>"\?")|(?P<other>--|\+\+|\*\*|\^\^|//|==|->|:=)|(?P<sign>[-+*/^(){}\[\],;=])'
)
# Mathematica would take 1.5e-3 for 1.5*e - 3, which nobody means.
_FOREIGN_EXPONENT = re.compile(r"[eE][+-]?[0-9]")
_COMMENT_MARK = re.compile(r"\(\*|\*\)")


class Token(NamedTuple):
    """``kind`` is "number", "name", "unknown", "end", or the sign itself."""

    kind: str
    text: str
    offset: int
    starts_line: bool

    def __str__(self) -> str:
        return "the end of the text" if self.kind == "end" else repr(self.text[:40])


class Refusal(Exception):
    """Internal: what is wrong, and where in the text whose continued lines are joined."""

    def __init__(self, why: str, offset: int) -> None:
        super().__init__(why)
        self.offset = offset


def place(text: str, offset: int) -> str:
    for gap in _CONTINUATION.finditer(text):
        if gap.start() > offset:
            break
        offset += len(gap[0])
    lines = text[:offset].split("\n")
    return f"line {len(lines)}, column {len(lines[-1]) + 1}"


def _after_comment(text: str, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "(*" else -1
        if not depth:
            return mark.end()
    raise Refusal("this comment is never closed", start)


def tokens(text: str) -> Iterator[Token]:
    text = _CONTINUATION.sub("", text)
    offset, starts_line = 0, False
    while offset < len(text):
        match = _TOKEN.match(text, offset)
        if text[offset] == "\ufffd":
            raise Refusal("a byte that is not UTF-8; save the file as UTF-8", offset)
        if match is None or match.lastgroup == "other":
            raise Refusal(f"{match[0] if match else text[offset]!r} is not part of a list or a formula", offset)
        kind, end = str(match.lastgroup), match.end()
        if kind == "comment":
            end = _after_comment(text, offset)
        elif kind == "space":
            starts_line |= "\n" in match[0]
        elif kind == "number" and _FOREIGN_EXPONENT.match(text, end):
            raise Refusal("write a power of ten as in 1.5*^-3, or a product with *", end)
        elif kind in ("number", "name") and text.startswith(".", end):
            raise Refusal("'.' is not part of a list or a formula", end)
        else:
            yield Token(match[0] if kind == "sign" else kind, match[0], offset, starts_line)
            starts_line = False
        offset = end
    yield Token("end", "", offset, starts_line)

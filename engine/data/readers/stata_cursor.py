"""Reading a .dta file's numbers, texts and tags one after another."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.data.readers import stata_releases as releases
from engine.data.readers.stata_releases import OLD_RELEASES

BINARY_TEXT = 129  # The kind of long text that may hold NUL.


@dataclass
class Cursor:
    content: bytes
    encoding: str | None
    position: int = 0
    release: int = 0
    order: Literal["little", "big"] = "little"
    assumed_western: bool = False

    def take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.content) - self.position:
            raise ValueError("it ends too soon")
        self.position += size
        return self.content[self.position - size : self.position]

    def skips(self, tag: bytes) -> bool:
        found = self.content.startswith(tag, self.position)
        self.position += len(tag) if found else 0
        return found

    def tag(self, tag: bytes) -> None:
        if self.release not in OLD_RELEASES and not self.skips(tag):
            raise ValueError(f"the mark {tag.decode()} is missing")

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), self.order)

    def numbers(self, kind: str, count: int) -> list[int]:
        return list(np.frombuffer(self.take(count * int(kind[1])), self.typed(kind)).tolist())

    def typed(self, kind: str) -> str:
        return ("<" if self.order == "little" else ">") + kind

    def text(self, size: int) -> str:
        return self.decoded(self.take(size))

    def long_text(self) -> str:
        """The next strL. A binary one is kept whole if it is text, and not a picture or the like."""
        kind, raw = self.number(1), self.take(self.number(4))
        if kind == BINARY_TEXT:
            with suppress(UnicodeDecodeError):
                return raw.decode(self.encoding or "utf-8")
        return self.decoded(raw)

    def decoded(self, raw: bytes) -> str:
        raw = raw.partition(b"\0")[0]
        try:
            return raw.decode(self.encoding or "utf-8")
        except UnicodeDecodeError:
            self.assumed_western = True
            return raw.decode("cp1252", "replace")

    def section(self, name: str, size: int, count: int) -> list[str]:
        self.tag(f"<{name}>".encode())
        texts = [self.text(size) for _ in range(count)]
        self.tag(f"</{name}>".encode())
        return texts

    @property
    def name_size(self) -> int:
        return releases.name_size(self.release)

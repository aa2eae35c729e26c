"""Text files in any of the encodings that ImageJ, Excel and editors save."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_LINE_BYTES, MAX_POINTS, MAX_TITLE_ROWS
from trimgui.io.tables.wording import NOT_A_TABLE, STAGE, Unreadable, damaged, past_limit

_HEAD_BYTES = 2**18
_CHUNK = 2**16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]


class TextFile:
    """An open file as text, with every line ending in a plain line feed. `head` is its beginning."""

    def __init__(self, file: BinaryIO, progress: Progress) -> None:
        self._file = file
        self._progress = progress
        self._size = file.seek(0, io.SEEK_END)
        file.seek(0)
        self._encoding = _encoding(file.read(_HEAD_BYTES))
        self.head = next(self._decoded(_HEAD_BYTES), "")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", self.head[:1000])) > 1:
            raise Unreadable(NOT_A_TABLE)
        if not self.head.strip():
            raise Unreadable("is empty; choose a file that holds positions.")

    def chunks(self, start: float = 0.1, end: float = 1.0) -> Iterator[str]:
        for chunk in self._decoded(_CHUNK):
            self._progress(STAGE, start + (end - start) * self._file.tell() / self._size)
            yield chunk

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(self._line_blocks())

    def survey(self, *row_marks: str) -> str:
        """Refuse what is too long or holds no text, in one quick pass before any parsing; return the file's end."""
        rows = 0
        tail = ""
        for chunk in self.chunks(0, 0.1):
            rows += sum(map(chunk.count, row_marks))
            if rows > MAX_POINTS + MAX_TITLE_ROWS:
                raise past_limit(MAX_POINTS, "rows")
            if "\0" in chunk:
                raise damaged("part of it is not text")
            tail = tail[-1000:] + chunk
        return tail

    def _line_blocks(self) -> Iterator[list[str]]:
        unfinished = ""
        for chunk in self.chunks():
            whole, line_end, unfinished = (unfinished + chunk).rpartition("\n")
            if len(unfinished) > MAX_LINE_BYTES:
                raise past_limit(MAX_LINE_BYTES, "characters in a line")
            yield io.StringIO(whole + line_end).readlines()
        yield [unfinished] if unfinished else []

    def _decoded(self, size: int) -> Iterator[str]:
        # An undecodable byte stays visible: it spoils the number that it is in, and keeps two names apart.
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(self._encoding)("backslashreplace"), True)
        self._file.seek(0)
        while data := self._file.read(size):
            # Joined files repeat the byte-order mark, and old Windows programs end theirs with Ctrl-Z.
            yield decoder.decode(data, self._file.tell() >= self._size).replace("\ufeff", "").replace("\x1a", "")


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even = head[0:200:2]
    odd = head[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in letters:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """A lone µ or ° is the same in every Windows code page; only whole words can tell the pages apart."""
    wordy = [line[:500] for line in head.splitlines() if re.search(rb"[\x80-\xff]{3}", line)]
    if not wordy:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(wordy[:20]), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"

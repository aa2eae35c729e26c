"""An XML file as a stream of opening tags, with no tree in memory and no entities."""

from collections.abc import Iterator
from xml.parsers import expat

from trimgui.io.limits import MAX_LINE_BYTES, MAX_XML_DEPTH
from trimgui.io.tables.sources.text import TextFile
from trimgui.io.tables.wording import Unreadable, damaged, past_limit

Element = tuple[str, dict[str, str]]
"""A tag's name in lower case, and its attributes."""


def is_xml(text: TextFile) -> bool:
    return text.head.lstrip().startswith("<")


def elements(text: TextFile) -> Iterator[Element]:
    tail = text.survey("<detection", "<Spot ")
    stream = _Stream()
    for number, chunk in enumerate(text.chunks()):
        found = stream.feed(chunk if number else chunk.lstrip())
        if number == 0 and stream.depth and f"</{stream.root}" not in tail:  # known without parsing the rest
            raise damaged("its closing tag is missing")
        yield from found
    yield from stream.feed("", final=True)


class _Stream:
    def __init__(self) -> None:
        self.root = ""
        self._found: list[Element] = []
        self.depth = self._fed = 0
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._open
        self._parser.EndElementHandler = self._close
        self._parser.StartDoctypeDeclHandler = self._refuse_definitions

    def feed(self, chunk: str, final: bool = False) -> list[Element]:
        try:
            self._parser.Parse(chunk, final)
        except expat.ExpatError as error:
            raise damaged(f"its XML breaks in line {error.lineno}") from error
        self._fed += len(chunk)
        if self._fed - self._parser.CurrentByteIndex > 2 * MAX_LINE_BYTES:  # the parser may put off up to half
            raise past_limit(MAX_LINE_BYTES, "characters in a tag")
        found = self._found
        self._found = []
        return found

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > MAX_XML_DEPTH:
            raise past_limit(MAX_XML_DEPTH, "levels of nested XML")
        self.root = self.root or name
        self._found.append((name.lower(), attributes))

    def _close(self, name: str) -> None:
        self.depth -= 1

    def _refuse_definitions(self, name: str, system: str | None, public: str | None, has_definitions: bool) -> None:
        if has_definitions:
            raise Unreadable("defines XML entities, which no tracking program writes; export the tracks again.")

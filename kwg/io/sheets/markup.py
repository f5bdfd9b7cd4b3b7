"""The XML parts of a zipped workbook, however their writer spells them."""

import posixpath
import zipfile
from collections.abc import Callable
from urllib.parse import unquote
from xml.parsers import expat

Attributes = dict[str, str]


class Archive:
    """The names of its parts may differ in case, and have backslashes."""

    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self._members = {_key(member.filename): member for member in file.infolist()}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

    def parse(self, part: str, parser: expat.XMLParserType) -> None:
        with self._file.open(self._members[_key(part)]) as stream:
            while piece := stream.read(2**20):
                parser.Parse(piece)
        parser.Parse(b"", True)

    def elements(self, part: str, parent: str, name: str) -> list[Attributes]:
        """Lists those with this name and parent. No name has a prefix, neither theirs nor an attribute's."""
        found, path = [], [""]

        def start(tag: str, attributes: Attributes) -> None:
            path.append(local(tag))
            if path[-2:] == [parent, name]:
                found.append({local(key): value for key, value in attributes.items()})

        self.parse(part, parser_with(start, lambda _: path.pop()))
        return found

    def links(self, part: str) -> list[tuple[str, str, str]]:
        """Lists the identifier, kind and target of each part that this one refers to. The archive itself is ""."""
        folder, name = posixpath.split(part)
        if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) not in self:
            return []
        return [
            (link.get("Id", ""), posixpath.basename(link.get("Type", "")), _target(folder, link.get("Target", "")))
            for link in self.elements(listing, "Relationships", "Relationship")
        ]


def parser_with(start: Callable[[str, Attributes], object], end: Callable[[str], object] | None) -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    return parser


def local(name: str) -> str:
    """Returns it without its prefix."""
    return name.rpartition(":")[2]


def _target(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(folder, target.replace("\\", "/"))).lstrip("/")


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()

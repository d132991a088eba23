"""The parts of an .xlsx file. Some programs name them in ways that the reading library refuses."""

import posixpath
import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile

from engine.base.monitor import Monitor
from engine.data.readers.options import unreadable
from engine.data.readers.packed import pieces

BOOK, LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
STYLES, TEXTS = "xl/styles.xml", "xl/sharedStrings.xml"
_SCHEMAS = "http://schemas.openxmlformats.org"


def in_usual_layout(archive: ZipFile, monitor: Monitor) -> BytesIO | None:
    """A copy with the parts where Excel puts them, or None if they are there already."""
    stored = {_plain(name): name for name in archive.namelist()}
    book = next(
        (part for kind, part in _links(archive, stored, "").values() if kind == "officeDocument"), BOOK
    )
    if book.endswith(".bin"):
        raise unreadable("It is a binary workbook (.xlsb). Save it as .xlsx.")
    content = ElementTree.fromstring(archive.read(stored[book])) if book in stored else None
    if content is None or not content.tag.endswith("workbook"):
        raise unreadable("It is an archive or a document, not an .xlsx or .ods workbook.")
    links = _links(archive, stored, book)
    sheets = {key: link for key, link in links.items() if link[0].endswith("sheet") and link[1] in stored}
    linked = dict(links.values())
    shared = {
        usual: stored[part]
        for usual, kind in ((STYLES, "styles"), (TEXTS, "sharedStrings"))
        if (part := linked.get(kind, usual.lower())) in stored
    }
    is_usual = (
        stored[book] == BOOK
        and all(usual == name for usual, name in shared.items())
        and all(stored[part] == part and part.startswith(f"xl/{kind}s/") for kind, part in sheets.values())
        and {LINKS, "_rels/.rels"} <= set(stored.values())
        and not re.search(rb"\\|<\w+:Relationship|Target=.\.", archive.read(LINKS))
        and b" r:id=" in archive.read(BOOK)
        and not any("\\" in part.orig_filename for part in archive.infolist())
    )
    return None if is_usual else _repacked(archive, stored[book], shared, sheets, stored, monitor)


def _repacked(
    archive: ZipFile,
    book: str,
    shared: dict[str, str],
    sheets: dict[str, tuple[str, str]],
    stored: dict[str, str],
    monitor: Monitor,
) -> BytesIO:
    moved = {key: (kind, f"{kind}s/sheet{n}.xml") for n, (key, (kind, _)) in enumerate(sheets.items(), 1)}
    parts = shared | {f"xl/{moved[key][1]}": stored[part] for key, (_, part) in sheets.items()}
    copy = BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as repacked:
        repacked.writestr("_rels/.rels", _listing({"rId1": ("officeDocument", BOOK)}))
        repacked.writestr(BOOK, _with_usual_prefix(archive.read(book)))
        repacked.writestr(LINKS, _listing(moved))
        for usual, name in parts.items():
            with repacked.open(usual, "w") as target:
                target.writelines(pieces(archive, name, monitor))
    return copy


def _listing(links: dict[str, tuple[str, str]]) -> bytes:
    listing = ElementTree.Element("Relationships", xmlns=f"{_SCHEMAS}/package/2006/relationships")
    for key, (kind, target) in links.items():
        relation = f"{_SCHEMAS}/officeDocument/2006/relationships/{kind}"
        ElementTree.SubElement(listing, "Relationship", Id=key, Type=relation, Target=target)
    return ElementTree.tostring(listing)


def sheet_part(archive: ZipFile, book: ElementTree.Element, sheet: str) -> str:
    entry = next(entry for entry in book.iterfind("{*}sheets/{*}sheet") if entry.get("name") == sheet)
    key = next(value for name, value in entry.attrib.items() if name.endswith("}id"))
    stored = {_plain(name): name for name in archive.namelist()}
    return stored[_links(archive, stored, BOOK)[key][1]]


def _plain(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def _links(archive: ZipFile, stored: dict[str, str], owner: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that `owner` refers to, by its key. The file itself is ""."""
    folder, name = posixpath.split(owner)
    listing = stored.get(posixpath.join(folder, "_rels", f"{name}.rels"))
    links = {}
    for link in ElementTree.fromstring(archive.read(listing)) if listing else ():
        target = link.get("Target", "").replace("\\", "/")
        part = _plain(posixpath.join(folder, target))
        kind = link.get("Type", "").rpartition("/")[2]
        links[link.get("Id", "")] = kind, part if part in stored else _plain(target)
    return links


def _with_usual_prefix(book: bytes) -> bytes:
    """The workbook's XML with each sheet's key as r:id, the only spelling that the library knows."""
    found = re.search(rb"\s([\w.-]+):id=", book)
    if not found or b"xmlns:r=" in book:
        return book
    return re.sub(rb"(?<=[\s:])%b(?=:id=|=)" % re.escape(found[1]), b"r", book)

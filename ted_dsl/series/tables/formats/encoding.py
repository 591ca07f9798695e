"""Which encoding a text file has."""

import codecs

from ted_dsl.series.tables.grid import plain

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD = 200_000  # bytes in which the header is looked for


def _decodes(data: bytes, encoding: str) -> bool:
    """Tried piece by piece, since the whole text would take as much memory again."""
    pieces = (data[at : at + _HEAD] for at in range(0, len(data), _HEAD))
    try:
        for _ in codecs.iterdecode(pieces, encoding):
            pass
    except UnicodeDecodeError:
        return False
    return True


def evident_encoding(head: bytes) -> str | None:
    """That of a byte-order mark, or UTF-16 by its zeros."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def encoding_of(data: bytes, column: str | None) -> str:
    """The evident one, else UTF-8, else one that yields the column, and only then a guess."""
    head, wanted = data[:_HEAD], plain(column or "")
    if evident := evident_encoding(head):
        return evident
    for encoding in ("utf-8", "gb18030", "cp1252"):
        fits = encoding == "utf-8" or wanted in plain(head.decode(encoding, "replace"))
        if fits and _decodes(data, encoding):
            return encoding
    from charset_normalizer import from_bytes

    guesses = [match.encoding for match in from_bytes(head)]
    candidates = [*guesses, "cp1250", "cp1251", "cp1254", "cp1257", "cp932", "cp949", "cp950"]
    fitting = (each for each in candidates if wanted in plain(head.decode(each, "replace")))
    return next(fitting, guesses[0] if guesses else "latin-1")

"""Reading a file as text, whichever way it was saved."""

import codecs
import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import BinaryIO, NamedTuple

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.reads import note_read
from specc._source.spans import Source, Span, start_of

MAX_BYTES = 8 * 2**20
NOT_A_FILE = "this is not an ordinary file"

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Of two with the same name, the later is preferred.
_JAPANESE = (("cp932", "Shift-JIS"), ("euc_jis_2004", "EUC-JP"), ("euc_jp", "EUC-JP"))
_LINE_END = re.compile(r"\r(?<!\r\r)\r*+\n|\r|\n")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_KANA = re.compile(r"[\u3000-\u30ff]")
_KANA_LETTER = re.compile(r"[\u3041-\u30fa\uff66-\uff9d]")
_WIDE_RUN = re.compile(r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2,}")
# Japanese bytes read in the wrong encoding give half-width katakana and private characters.
_GARBLED = re.compile(r"[\x80-\x9f\ue000-\uf8ff\uff61-\uff9f]")
# Western text has an accented letter or an apostrophe here and there, inside words.
_WESTERN = re.compile(r"(?<=[a-z])[À-ÿ]|[À-ÿ](?=[a-z])|(?<=[A-Za-z])’(?=[a-z])")
# How far ahead of any other reading one must be, to be certain.
_MARGIN = 4


class _Reading(NamedTuple):
    text: str
    codec: str
    # The name of the encoding, if it is only a guess.
    doubt: str | None = None


def read_source(
    path: Path, encoding: str | None = None, max_bytes: int | None = None
) -> tuple[Source, list[Diagnostic]]:
    """The text of a file, and a note if its encoding had to be guessed."""
    return decode_source(str(path), read_bytes(path, max_bytes), encoding)


def read_bytes(path: Path, max_bytes: int | None = None) -> bytes:
    name = str(path)
    try:
        if path.exists() and not path.is_file():
            raise _refusal(name, NOT_A_FILE)
        with path.open("rb") as file:
            data = read_stream(name, file, max_bytes)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise _refusal(name, f"cannot read this file: {reason}") from None
    note_read(path, lambda: data)
    return data


def read_stream(name: str, stream: BinaryIO, max_bytes: int | None = None) -> bytes:
    limit = max_bytes or MAX_BYTES
    data = stream.read(limit + 1)
    if len(data) > limit:
        raise _refusal(name, f"this file is too large: the limit is {limit // 2**20} MB")
    return data


def decode_source(name: str, data: bytes, encoding: str | None) -> tuple[Source, list[Diagnostic]]:
    text, _, doubt = _read(name, data, encoding)
    if "\0" in text or len(_CONTROL.findall(text)) * 20 > len(text):
        raise _refusal(name, "this is a binary file, not text", "save it as plain text in UTF-8")
    source = source_of(name, text)
    if doubt is None:
        return source, []
    first = next(index for index, char in enumerate(source.text) if not char.isascii())
    message = f"the encoding is uncertain: this file was read as {doubt}"
    hint = "if that is wrong, name the right one with --encoding, or save the file as UTF-8"
    return source, [Diagnostic(message, Span(source, first, first + 1), hint, "note")]


def encode_like(name: str, data: bytes, encoding: str | None, text: str) -> bytes:
    """`text` with the encoding, byte-order mark and commonest line ending of the file `data`."""
    old, codec, _ = _read(name, data, encoding)
    if codecs.lookup(codec).name in ("utf-16", "utf-32", "utf-8-sig"):
        # These would write a mark and a byte order of their own.
        old, codec, _ = _detect(name, data)
    if (again := old.encode(codec, "replace")) != data:
        pairs = enumerate(zip(again, data, strict=False))
        same = data[: next((index for index, (new, was) in pairs if new != was), len(again))]
        offset = len(source_of(name, same.decode(codec, "ignore")).text)
        message = "saving this file again would change the bytes here, so it is left as it is"
        span = Span(source_of(name, old), offset, offset)
        raise InputError(Diagnostic(message, span, "save it as UTF-8"))
    endings = Counter(_LINE_END.findall(old))
    ending = max(endings, key=endings.__getitem__, default="\n")
    return ("\ufeff" * old.startswith("\ufeff") + text.replace("\n", ending)).encode(codec)


def source_of(path: str, text: str) -> Source:
    """`text` without a byte-order mark, and with bare line feeds."""
    return Source(path, _LINE_END.sub("\n", text.lstrip("\ufeff")))


def _refusal(path: str, message: str, hint: str | None = None) -> InputError:
    return InputError(Diagnostic(message, start_of(path), hint))


def _read(path: str, data: bytes, encoding: str | None) -> _Reading:
    return _decode(path, data, encoding) if encoding else _detect(path, data)


def _decode(path: str, data: bytes, encoding: str) -> _Reading:
    try:
        # What Windows calls Shift-JIS has characters, such as ①, that the standard lacks.
        codec = "cp932" if codecs.lookup(encoding).name == "shift_jis" else encoding
        return _Reading(data.decode(codec), codec)
    except UnicodeDecodeError as error:
        before = source_of(path, data[: error.start].decode(codec, "replace")).text
        span = Span(Source(path, before + "\ufffd"), len(before), len(before) + 1)
        hint = "name the file's encoding with --encoding"
        raise InputError(Diagnostic(f"this is not valid {encoding}", span, hint)) from None
    except (LookupError, ValueError):
        hint = "try utf-8, utf-16, shift-jis or euc-jp"
        raise _refusal(path, f"there is no text encoding called '{encoding}'", hint) from None


def _attempt(data: bytes, codec: str) -> _Reading | None:
    try:
        return _Reading(data.decode(codec), codec)
    except UnicodeDecodeError:
        return None


def _detect(path: str, data: bytes) -> _Reading:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode(path, data, encoding)
    if b"\0" in data:
        return _unmarked_utf16(data) or _Reading("\0", "ascii")
    if b"\x1b$B" in data and (reading := _attempt(data, "iso2022_jp")):
        return reading
    return _attempt(data, "utf-8") or _legacy(data)


def _unmarked_utf16(data: bytes) -> _Reading | None:
    # Every model has some ASCII, whose high bytes are zero.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) * 20 < len(data):
        return None
    return _attempt(data, "utf-16-be" if even > odd else "utf-16-le")


def _legacy(data: bytes) -> _Reading:
    readings = {name: found for codec, name in _JAPANESE if (found := _attempt(data, codec))}
    scores = {name: _plausibility(name, found.text) for name, found in readings.items()}
    western = _attempt(data, "cp1252") or _Reading(data.decode("latin-1"), "latin-1")
    if not readings:
        return western._replace(doubt="Latin-1")
    best = max(scores, key=scores.__getitem__)
    rivals = [score for name, score in scores.items() if name != best]
    if scores[best] >= max([0, *rivals]) + _MARGIN:
        # Korean and Chinese have the bytes of EUC-JP's kanji, and only kana tell them apart.
        is_sure = best != "EUC-JP" or _KANA_LETTER.search(readings[best].text)
        return readings[best] if is_sure else readings[best]._replace(doubt=best)
    if 2 * len(_WESTERN.findall(western.text)) > sum(byte > 0x7F for byte in data):
        return western._replace(doubt="Latin-1")
    return readings[best]._replace(doubt=best)


def _plausibility(encoding: str, text: str) -> int:
    """How much `text` looks like Japanese."""
    if encoding == "EUC-JP":
        # Here half-width katakana have a byte of their own before them, so they are no accident.
        text = unicodedata.normalize("NFKC", text)
    good = len(_KANA.findall(text)) + sum(map(len, _WIDE_RUN.findall(text)))
    return good - len(_GARBLED.findall(text))

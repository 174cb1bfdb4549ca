"""Bytes to text, for data files and for plans alike."""

import codecs
import re

from data_schema.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gbk", "mac_roman"]
_SAMPLE_BYTES = 200_000
# What other code pages, or UTF-8, look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[¡-ÿ]{4}|(?<![A-Za-z¡-ÿ])(?![«»°±]|[¡¿].)[¡-ÿ]{2,}(?![A-Za-z¡-ÿ])"
    r"|[¹³¼½¾¿¡£¥¦§¨¬¯¶¸±¢¤„‚†‡ˆ˜‰‹›ƒ™](?<=[A-Za-zÀ-ÿ].)[a-zà-ÿ]"
    r"|[‚‹†‡‰][¡-ÿ]|[¡-ÿ][‚‹†‡‰]|[a-z][ŠŽŸŒ¹]|[ÂÃ][\xa0-\xbf]|â€|[¤¦¨¯¸ƒˆ˜\ufffd]"
)


def decode_text(raw: bytes, file: str, encoding: str | None = None) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32, Windows-1252 or the given encoding, without its mark."""
    return decode(raw, file, encoding)[0]


def decode(raw: bytes, file: str, encoding: str | None = None, key: str = "") -> tuple[str, str]:
    """The text and the encoding used. `key` is the plan key that can name the encoding."""
    remedy = f"Name the encoding under {key}, or save the file as UTF-8." if key else "Save it as UTF-8."
    name = _marked(raw) or encoding or _unmarked_utf16(raw)
    try:
        text = raw.decode(name or "utf-8")
    except LookupError:
        raise InputError([Problem(f"{name!r} is not a text encoding", remedy, file)]) from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = raw.count(b"\n", 0, start) + 1
        if name:
            raise InputError([Problem(f"the text is not valid {name}", remedy, file, line)]) from None
        name = "windows-1252"
        text = raw.decode(name, errors="replace")
        if b"\0" not in raw and not looks_western(text, start):
            problem = _what_it_is(raw, start)
            raise InputError([Problem(problem, remedy, file, line)]) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        problem = "there is a NUL character: this is not a text file, or it is damaged"
        raise InputError([Problem(problem, "Check that it is the right file, or save it again.", file, line)])
    # Programs that re-save a marked file may mark it twice; DOS tools end it with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a"), name or "utf-8"


def _marked(raw: bytes) -> str | None:
    return next((name for mark, name in _MARKS if raw.startswith(mark)), None)


def _unmarked_utf16(raw: bytes) -> str | None:
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) <= len(raw[:2000]) / 8 or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def looks_western(text: str, first_fault: int = 0) -> bool:
    """Whether Windows-1252 was plausibly the right way to decode this text."""
    sample = text[max(0, first_fault - _SAMPLE_BYTES) : first_fault + _SAMPLE_BYTES]
    return "\ufffd" not in text and not _NOT_WESTERN.search(sample)


def _what_it_is(raw: bytes, first_fault: int) -> str:
    from charset_normalizer import from_bytes

    sample = raw[max(0, first_fault - _SAMPLE_BYTES) : first_fault + _SAMPLE_BYTES]
    foreign = re.findall(rb"[\x80-\xff]", sample)
    if len(sample) - len(sample.decode(errors="ignore").encode()) <= len(foreign) / 3:
        return "the text mixes UTF-8 with another encoding, first on this line"
    # On a few words the detector is wrong more often than right.
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best() if len(foreign) > 200 else None
    guess = f"it may be {best.encoding}" if best else "others are windows-1250, windows-1251, gbk and cp932"
    return f"the text is neither UTF-8 nor windows-1252 ({guess})"

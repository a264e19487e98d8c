"""Text in files: what a spreadsheet would run as a formula, and what XML cannot hold."""

import codecs
import re
import sys
from collections.abc import Hashable

from glpart._io.tables.columns import spells_number

FORMULA = re.compile(r"\s*[=+\-@'\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def cell(value: Hashable, *, may_be_number: bool = False) -> str:
    """A field of a CSV file. A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if value is None:
        return ""
    text = str(value)
    if isinstance(value, int) or text.isalnum() or (may_be_number and not text):
        return text
    if (not text or FORMULA.match(text)) and not (may_be_number and spells_number(text)):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[\s,;|"#%]', text) else text


def for_excel(table: bytes) -> bytes:
    """A file of UTF-8 text. Excel on Windows reads it in a code page, unless a mark says otherwise."""
    return codecs.BOM_UTF8 + table if sys.platform == "win32" and not table.isascii() else table


def unguarded(text: str) -> str:
    """A field without the apostrophe that `cell` put before it."""
    return text[1:] if text.startswith("'") and (text == "'" or FORMULA.match(text[1:])) else text

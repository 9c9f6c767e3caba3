"""Users' text, made safe for a document."""

import re

_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def printable(value: object) -> str:
    """With a space for each control code but the line break."""
    return _UNPRINTABLE.sub(" ", str(value).replace("\r\n", "\n"))


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would work it out. It would make 150 of the km -0+150."""
    return text.lstrip().startswith(("=", "+", "-", "@"))

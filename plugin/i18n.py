"""Translation of everything a user reads. It needs no Qt, so that the command line speaks Italian too.

Texts are English until a front end calls `set_language`.
"""

import gettext
import json
import locale
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

CATALOGUES = Path(__file__).parent / "translations"

_translated: Callable[[str], str] = str
_decimal_mark = "."


def tr(text: str, /, **values: object) -> str:
    """The text in the user's language, with its {names} filled in. A float gets that language's decimal mark."""
    text = _translated(text)
    if not values:
        return text
    if _decimal_mark != ".":
        for name, value in values.items():
            if isinstance(value, float):
                values[name] = _Number(value)
    return text.format_map(values)


def translatable(text: str) -> str:
    """Mark a text that is defined at import and passed to `tr` later, once the language is known."""
    return text


def decimal(number: str) -> str:
    """A number that is already text, with the language's decimal mark. Not for a km, a clause or an id."""
    return number.replace(".", _decimal_mark)


def figure(value: float) -> str:
    """To a tenth, with no needless zero."""
    return decimal(f"{value:z.1f}".removesuffix(".0"))


class _Number(float):
    def __format__(self, spec: str) -> str:
        return decimal(float.__format__(self, spec))


def set_language(*wanted: str) -> None:
    """The first that we speak of locales such as it, it-CH or it_IT.UTF-8; English if none."""
    global _translated, _decimal_mark
    spoken = {"en", *(file.stem for file in CATALOGUES.glob("*.[pm]o"))}
    languages = (re.split("[-_.@]", name)[0].lower() for name in wanted)
    language = next((one for one in languages if one in spoken), "en")
    _translated = str if language == "en" else _load(language)
    _decimal_mark = "," if "," in tr("0.5") else "."


def system_languages() -> list[str]:
    """By the variables that gettext reads, else the language of Windows's own menus."""
    if os.environ.get("LC_ALL") in ("C", "POSIX"):
        return []
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(name):
            return value.split(":")
    if sys.platform == "win32":
        import ctypes

        return [locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")]
    return []


def _load(language: str) -> Callable[[str], str]:
    """The plugin's zip has the compiled catalogue. A checkout and a wheel have only its source."""
    if (compiled := CATALOGUES / f"{language}.mo").exists():
        with compiled.open("rb") as file:
            return gettext.GNUTranslations(file).gettext
    texts = read_catalogue(CATALOGUES / f"{language}.po")
    return lambda text: texts.get(text, text)


def read_catalogue(path: Path) -> dict[str, str]:
    """The finished entries of a PO file, without its header. We use neither contexts nor plural forms."""
    source = re.sub(r'"[ \t]*\n[ \t]*"', "", path.read_text(encoding="utf-8-sig"))  # joins wrapped strings
    entries = re.findall(r'^(#,.*fuzzy.*\n(?:#.*\n)*)?msgid (".+")\s+msgstr (".+")', source, re.MULTILINE)
    # PO and JSON escape quotes, backslashes and line breaks alike.
    return dict(json.loads("[" + ",".join(f"[{text},{ours}]" for fuzzy, text, ours in entries if not fuzzy) + "]"))

"""A signal's kind or function as a word within a sentence."""

from ..i18n import tr, translatable

_TERMS = {
    "main": translatable("main"),
    "distant": translatable("distant"),
    "combined": translatable("combined"),
    "stop": translatable("stop"),
    "home": translatable("home"),
    "departure": translatable("departure"),
    "intermediate": translatable("intermediate"),
    "block": translatable("block"),
}


def term(code: str) -> str:
    return tr(_TERMS.get(code, code))

"""Translation of everything a user reads. It needs no Qt, so that the command line speaks Italian too."""


def tr(text: str, /, **values: object) -> str:
    """The text in the user's language, with its {names} filled in."""
    return text.format(**values) if values else text


def translatable(text: str) -> str:
    """Mark a text that is defined at import and passed to `tr` later, once the language is known."""
    return text

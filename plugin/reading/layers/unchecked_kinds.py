"""Kinds that we do not check. They are carried through, but a misspelt one must not pass for harmless."""

from collections import Counter

from ...data.input_layer import InputLayer, report
from ...i18n import tr
from ...problems import Problems
from ..fields.value_synonyms import Vocabulary

_OF_THE_IMPORT = {"board", "indicator", "unknown", "indicator_post"}


def report_unchecked_kinds(layer: InputLayer, vocabulary: Vocabulary, problems: Problems) -> None:
    """Each row whose kind may be meant as one of ours; the other kinds together."""
    kinds = Counter(row.values["kind"] for row in layer.rows if "kind" in row.values)
    foreign = [kind for kind in kinds if kind not in (*vocabulary.ours, *_OF_THE_IMPORT)]
    meant = {kind: word for kind in foreign if (word := vocabulary.resembling(kind))}
    for row in layer.rows if meant else ():
        if (kind := row.values.get("kind")) in meant:
            message = tr("Its kind '{kind}' is not checked. Is '{word}' meant?", kind=kind, word=meant[kind])
            report(problems, layer, row, message)
    if others := ", ".join(f"{kind} ({kinds[kind]})" for kind in foreign if kind not in meant):
        problems.add(
            layer.role, None, tr("{file}: no rule checks these kinds: {kinds}.", file=layer.name, kinds=others)
        )

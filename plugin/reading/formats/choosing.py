"""Which of a file's layers, folders or sheets an input takes, and what to say of the others."""

import re
from collections.abc import Sequence

from ...data.result_fields import LAYERS
from ...i18n import tr
from ...problems import InputError
from ..fields.column_synonyms import LAYER_SYNONYMS
from ..fields.name_matching import match_layers
from ..fields.value_synonyms import fold, spellings
from .raw_layer import RawLayer, listed

# Names that do not choose a layer for an input, but show that the layer holds more of it.
_AKIN = {
    "tracks": spellings("sidings, siding, loops, crossovers, raccordi, comunicazioni, Gleis, Nebengleise, voie"),
    "points": spellings("crossings, level crossings, passaggi a livello, PL, Bahnübergänge, passages à niveau"),
    "obstacles": spellings(
        "building, walls, wall, trees, hedges, masts, bridges, barriers, vegetation, fabbricati, muri, muro, alberi,"
        "siepi, pali, ponti, cavalcavia, barriere, vegetazione, Mauern, Bäume, Hecken, Masten, Brücken, murs, arbres,"
        "haies, poteaux, ponts"
    ),
}
_NOT_IN_USE = spellings(
    "old, backup, bak, copy, text, texts, labels, notes, vecchio, vecchi, vecchie, copia, testi, etichette, quote,"
    "note, alt, Kopie, Texte, ancien, anciens, copie, textes, road, roads, strada, strade, stradale, Strasse, route"
)


def choose_layer(file: str, names: Sequence[str], role: str, wanted: str | None) -> str:
    if not names:
        raise InputError(tr("{file} holds no layer or table.", file=file))
    if wanted is not None:
        found = [wanted] if wanted in names else [name for name in names if name.casefold() == wanted.casefold()]
        if len(found) != 1:
            raise InputError(
                tr("{file} has no layer '{name}'; it has: {names}.", file=file, name=wanted, names=listed(names))
            )
        return found[0]
    found = list(names) if len(names) == 1 else match_layers(role, names)
    if len(found) != 1:
        raise InputError(
            tr(
                "{file} has several layers ({names}): choose the one for {role} with FILE|layername=NAME.",
                file=file,
                names=listed(names),
                role=role,
            )
        )
    return found[0]


def report_passed_over(raw: RawLayer, file: str, role: str, others: Sequence[str]) -> None:
    """For layers that the user did not rule out. One that is named like the input may hold a part of it."""
    results = LAYERS if file.lower().endswith(".gpkg") else ()
    others = [name for name in others if name not in results and not _is_another_input(name, role)]
    if akin := [name for name in others if _is_akin(name, role)]:
        message = tr(
            "{file} may hold more of this input in {names}, which is not read. "
            "Name the layer to use with FILE|layername=NAME.",
            file=file,
            names=listed(akin),
        )
        raw.losses.append(message)
    if rest := [name for name in others if name not in akin]:
        raw.doubts.append(
            tr("{file}: these layers are not read for this input: {names}.", file=file, names=listed(rest))
        )


def name_words(name: str) -> list[str]:
    """`Binario2_pari` has `binario`, `2` and `pari`."""
    return [fold(word) for word in re.findall(r"[^\W\d_]+|\d+", name)]


def _is_another_input(name: str, role: str) -> bool:
    return any(match_layers(other, [name]) for other in LAYER_SYNONYMS if other != role)


def _is_akin(name: str, role: str) -> bool:
    words = name_words(name)
    phrases = {"".join(words[start : start + count]) for start in range(len(words)) for count in (1, 2, 3)}
    return bool(phrases & {fold(role), *LAYER_SYNONYMS[role], *_AKIN.get(role, ())}) and not phrases & _NOT_IN_USE

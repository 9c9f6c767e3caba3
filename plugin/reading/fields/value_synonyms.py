"""What people write in a cell for each of our words, in English, Italian, German and French."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property

_NOT_LETTERS = re.compile(r"[\W_]+")
_SIGNAL = re.compile(r"^(segnaledi|segnale|signaldel|signalde|signal)|signal$")


def fold(text: str) -> str:
    """The text without case, accents, spaces or punctuation: `1ª Categoria` is `1acategoria`."""
    return _NOT_LETTERS.sub("", unicodedata.normalize("NFKD", text).casefold())


def spellings(synonyms: str) -> set[str]:
    """The folded forms of a comma-separated list, with `ä` also as `ae`."""
    spelled_out = synonyms.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return {fold(word) for word in f"{synonyms},{spelled_out}".split(",")} - {""}


class Vocabulary:
    """Our words for one field, each with its synonyms."""

    def __init__(self, synonyms: Mapping[str, str]) -> None:
        self.ours, self._synonyms = tuple(synonyms), synonyms

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        return {each: word for word, others in self._synonyms.items() for each in spellings(f"{word},{others}")}

    def find(self, text: str) -> str | None:
        key = fold(text)
        return self._by_spelling.get(key) or self._by_spelling.get(_SIGNAL.sub("", key))

    def resembling(self, text: str) -> str | None:
        """Our word of which an unknown text may be a misspelling, or that it has among its own words."""
        return next(iter(self.all_resembling(text)), None)

    def all_resembling(self, text: str) -> list[str]:
        keys = [key for part in (text, *re.split(r"[\W_]+", text)) if len(key := fold(part)) >= 4]
        closest = (close for key in keys for close in difflib.get_close_matches(key, self._by_spelling, 1, 0.75))
        return list(dict.fromkeys(self._by_spelling[close] for close in closest))


_YES = "y, true, t, 1, x, sì, s, vero, ja, j, wahr, oui, vrai"
_NO = "n, false, f, 0, none, falso, nessuno, nessuna, nein, falsch, kein, keine, non, faux, aucun"


def _yes_or_no(yes: str = "", no: str = "") -> Vocabulary:
    return Vocabulary({"yes": f"{_YES},{yes}", "no": f"{_NO},{no}"})


YES_NO = _yes_or_no()
TUNNEL = _yes_or_no("tunnel, building passage, avalanche protector, covered, culvert, galleria, galerie, souterrain")
BRIDGE = _yes_or_no(
    "bridge, viaduct, trestle, cantilever, movable, covered, aqueduct, ponte, viadotto, Brücke, Viadukt, pont, viaduc"
)
ELECTRIFIED = _yes_or_no(
    "contact line, rail, 3rd rail, 4th rail, overhead, electrified, ac, dc, cc, ca, elettrificata, elettrificato,"
    "catenaria, terza rotaia, Fahrleitung, Oberleitung, elektrifiziert, caténaire, électrifiée",
    "diesel, non elettrificata, non elettrificato",
)
BARRIERS = _yes_or_no(
    "full, half, double half, barriere, semibarriere, Schranken, Halbschranken, barrières, demi-barrières",
    "senza barriere, ohne Schranken, sans barrières",
)

SERVICE = Vocabulary(
    {
        "main": f"{_NO}, main line, running, running line, corsa, binario di corsa, piena linea, principale,"
        "Hauptgleis, Streckengleis, voie principale",
        "siding": f"yes, {_YES}, loop, precedenza, secondario, Nebengleis, Überholgleis, évitement, voie de service",
        "yard": "scalo, fascio, Rangiergleis, triage",
        "spur": "raccordo, tronchino, Anschlussgleis, embranchement",
        "crossover": "comunicazione, Gleiswechsel, Spurwechsel, communication",
    }
)
CATEGORY = Vocabulary({"A": "category A, categoria A, tipo A", "B": "category B, categoria B, tipo B"})
BLOCK_SYSTEM = Vocabulary(
    {
        "automatic": "automatic block, automatico, blocco automatico, BA, BAcc, BAcf, automatisch, automatique",
        "axle_counter": "axle counters, conta-assi, blocco conta-assi, Bca, Achszähler, compteur d'essieux",
        "manual": "manual block, manuale, blocco manuale, blocco elettrico manuale, BEM, Handblock, manuel",
    }
)
SIGNAL_SYSTEM = Vocabulary({name: f"system {name}, sistema {name}, Typ {name}" for name in ("L", "N")})

_FUNCTIONS = {
    "home": "entry, entrance, protezione, ingresso, Einfahrt, Einfahrsignal, entrée, signal d'entrée,"
    "protezione esterna, protezione interna, protezione esterno, protezione interno",
    "departure": "exit, starter, starting, partenza, Ausfahrt, Ausfahrsignal, sortie, départ,"
    "partenza esterna, partenza interna, partenza esterno, partenza interno",
    "intermediate": "intermedio, Zwischensignal, Gleisabschnittsignal, intermédiaire",
    "block": "blocco, Blocksignal, bloc, cantonnement",
}
FUNCTION = Vocabulary(_FUNCTIONS)
SIGNAL_KIND = Vocabulary(
    {
        # A schedule often gives a main signal's function in place of its kind.
        "main": "first category, 1ª categoria, 1° categoria, 1 categoria, I categoria, Iª categoria, prima categoria,"
        "1ª cat, 1 cat, I cat, principale, Hauptsignal, principal, carré,"
        + ",".join(f"{word},{others}" for word, others in _FUNCTIONS.items()),
        "distant": "avviso, avviso isolato, avviso semplice, Vorsignal, avancé, avertissement",
        "combined": "accoppiato, avviso accoppiato, combinato, 1ª categoria con avviso accoppiato,"
        "1ª categoria e avviso, 1ª categoria con avviso, 1ª cat con avviso accoppiato, protezione e avviso,"
        "kombiniert, kombiniertes, Kombinationssignal, Mehrabschnittsignal, combiné",
        "repeater": "banner repeater, ripetitore, Wiederholung, Wiederholungssignal, Vorsignalwiederholer, répétiteur",
        "second_category": "2ª categoria, 2 categoria, II categoria, IIª categoria, seconda categoria, 2ª cat, 2 cat",
        "attention": "attenzione",
        "crossing": "level crossing, PL, passaggio a livello, protezione PL, Bahnübergang, passage à niveau",
        "stop": "fixed stop, arresto, fermata fisso, Haltsignal, arrêt, signal d'arrêt",
        "shunting": "manovra, segnale basso, marmotta, Rangiersignal, Zwergsignal, manœuvre",
        "out_of_use": "out of service, fuori servizio, non in servizio, ausser Betrieb, ungültig, hors service",
    }
)
POINT_KIND = Vocabulary(
    {
        "level_crossing": "crossing, LC, PL, passaggio a livello, Bahnübergang, BUe, BÜ, PN, passage à niveau",
        "fouling_point": "clearance point, traversa limite, traversa limite di stazionamento, TL, Grenzzeichen,"
        "Sicherheitszeichen, Profilzeichen, garage franc",
        "toe": "switch toe, punta scambi, punta scambio, punta deviatoio, Weichenspitze, pointe d'aiguille",
        "slip": "double slip, single slip, scambio inglese, deviatoio inglese, Kreuzungsweiche, traversée-jonction",
        "shunting_limit": "limit of shunt, limite di manovra, picchetto limite di manovra, picchetto limite delle"
        " manovre, Rangiergrenze, limite de manœuvre",
        "buffer_stop": "buffer, buffers, paraurti, Prellbock, heurtoir, butoir",
        "stopping_point": "punto di fermata, punto di normale fermata, Halteort, point d'arrêt",
        "portal": "sectioning portal, portale, portale di sezionamento, Streckentrennung, sectionnement",
        "block_cabin": "posto di blocco, cabina di blocco, Blockstelle, poste de block",
        "block_joint": "giunto di blocco, Blockstoss, joint de block",
        "insulated_joint": "giunto, giunto isolante, giunto isolato, Isolierstoss, joint isolant",
        "halt": "fermata, Haltestelle, Haltepunkt, halte",
        "platform": "marciapiede, banchina, Perron, Bahnsteig, quai",
        "platform_end": "fine marciapiede, Perronende, Bahnsteigende, fin de quai",
        "station": "stazione, Bahnhof, gare",
        "indicator_post": "palo indicatore, picchetto indicatore",
        "rack_start": "inizio cremagliera, inizio dentiera, Zahnstangenanfang, début de crémaillère",
    }
)
STATION_KIND = Vocabulary(
    {
        "station": "stazione, Bahnhof, gare, terminus, halt, fermata",
        "junction": "bivio, posto di comunicazione, Abzweigung, Abzweigstelle, Spurwechsel, bifurcation",
    }
)
RESTRICTION_KIND = Vocabulary(
    {
        "speed_restriction": "TSR, rallentamento, Langsamfahrstelle, ralentissement",
        "notified_stop": "fermata notificata, Halt, arrêt",
        "worksite": "cantiere, cantiere di lavoro, Arbeitsstelle, Baustelle, chantier",
        "lowered_pantograph": "abbassamento archetti, archetti abbassati, pantografi abbassati, Senkstrecke,"
        "baissez panto",
        "neutral_section": "tratto neutro, Schutzstrecke, section neutre, section de séparation",
        "fog": "nebbia, Nebel, brouillard",
        "freight_only": "solo merci, nur Güterverkehr, fret seul",
        "rockfall": "caduta massi, zona caduta massi, Steinschlag, chute de pierres",
        "restricted_bridge": "ponte con restrizioni, ponte",
        "tramway": "zona tranvie, Strassenbahnbereich, zone de tramway",
        "voltage_change": "cambio di tensione, Systemwechsel, changement de tension",
        "snow_obstacle": "ostacolo per lo sgombero della neve, Schneeräumhindernis",
        "groundwater": "acque sotterranee, Grundwasserschutzzone, eaux souterraines",
        "maintenance_sector": "settore di manutenzione, Erhaltungsbezirk",
        "continuous_signing": "segnalazione continua, durchgehende Signalisierung",
        "crossing_chain": "concatenamento, Verkettung",
    }
)

# Pari, dispari, up and down are left out: which way they run differs from line to line.
DIRECTION = Vocabulary(
    {
        "increasing": "increasing km, ascending, crescente, crescenti, km crescenti, progressive crescenti, steigend,"
        "aufsteigend, zunehmend, croissant, pk croissants",
        "decreasing": "decreasing km, descending, decrescente, decrescenti, km decrescenti, progressive decrescenti,"
        "fallend, absteigend, abnehmend, décroissant, pk décroissants",
        "forward": "forwards, avanti, concorde, vorwärts, avant",
        "backward": "backwards, indietro, discorde, rückwärts, arrière",
    }
)
BOTH = spellings("both, entrambi, entrambe, beide, les deux")
SIDE = Vocabulary(
    {
        "left": "L, sinistra, sinistro, a sinistra, sx, sin, links, gauche, à gauche, G",
        "right": "R, destra, destro, a destra, dx, des, rechts, droite, à droite, D",
        "above": "above the track, sopra il binario, overhead, gantry, bridge, sopra, in alto, portale,"
        "oben, über, darüber, au-dessus, dessus",
    }
)
SCREEN = Vocabulary(
    {
        "round": "circular, tonda, tondo, rotonda, circolare, rund, rond",
        "square": "quadra, quadro, quadrata, quadrato, quadratisch, eckig, carré",
    }
)
UP_DOWN = Vocabulary(
    {
        "up": "U, R, S, A, rise, rising, uphill, salita, in salita, ascesa, Steigung, steigend, rampe, montée",
        "down": "D, F, G, P, fall, falling, downhill, discesa, in discesa, Gefälle, fallend, pente, descente",
        "level": "L, O, H, flat, horizontal, orizzontale, piano, in piano, eben, palier",
    }
)

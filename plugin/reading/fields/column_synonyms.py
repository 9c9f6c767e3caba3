"""What people call our fields and layers, and the unit that a header may add."""

import re
import unicodedata

from .value_synonyms import fold, spellings

_KM = "km, pk, progressiva, progr, prog, progressiva km, chilometrica, progressiva chilometrica, kilometer, kilometre"


def _km_at(*ends: str) -> str:
    """`da` gives `da`, `da km`, `km da`, `progressiva da` and so on."""
    kms = f"{_KM}, chainage".split(",")
    return ",".join([*ends, *(f"{end} {km},{km} {end}" for end in ends for km in kms)])


_SPEED = "speed, v, vmax, velocità, vel, velocità massima, Geschwindigkeit, vitesse"


def _speed_of(rank: str) -> str:
    return ",".join(f"{word} {joint} {rank}" for word in _SPEED.split(",") for joint in ("", "rango", "rank"))


_CANT = "superelevation, sopraelevazione, sopralzo, Überhöhung, dévers"

_FIELDS = {
    "id": "identifier, sigla, codice, identificativo, Kennung, identifiant, signal id, id segnale, sigla segnale",
    "name": "nome, denominazione, Bezeichnung, nom, libellé",
    "line": "line id, line number, line no, line code, linea, codice linea, cod linea, n linea, numero linea, Linie,"
    "Liniennummer, Linien-Nr, Strecke, Streckennummer, ligne, code ligne, numéro de ligne",
    "track": "track id, track number, track no, railway:track_ref, binario, bin, n binario, Gleis, Gleisnummer, voie",
    "km": f"{_KM}, kilometrage, kilometric point, km ahead, railway:position, chilometro, kilometro, Kilometrierung,"
    "Bahn-km, Strecken-km, point kilométrique, km avanti",
    "km_back": "back km, km before, km indietro, progressiva indietro, km precedente, km zurück, pk arrière",
    "km_from": _km_at(
        *("from", "start", "begin", "da", "dal", "dalla", "inizio", "iniziale", "von", "Anfang", "de", "du", "début")
    ),
    "km_to": _km_at("to", "end", "a", "al", "alla", "fine", "finale", "bis", "Ende", "au", "fin"),
    "speed": f"{_SPEED}, {_speed_of('A')}, maxspeed, line speed, speed limit, rango A, velocità di linea,"
    "Höchstgeschwindigkeit, vitesse maximale",
    "speed_b": f"{_speed_of('B')}, rango B",
    "speed_c": f"{_speed_of('C')}, rango C",
    "tunnel": "galleria, in galleria, souterrain",
    "bridge": "ponte, viadotto, Brücke, pont",
    "service": "siding, servizio, Nebengleis, voie de service",
    "electrified": "electrification, elettrificata, elettrificato, elettrificazione, elektrifiziert, électrifiée",
    "cab_signalling": "cab signaling, cab signal, ripetizione segnali, ripetizione in macchina, RSC,"
    "Führerstandsignalisierung, signalisation en cabine",
    "category": "categoria, categoria linea, Kategorie, catégorie",
    "gradient": "grade, slope, i, pendenza, pend, livelletta, Neigung, Längsneigung, déclivité",
    "up_down": "sign, segno, Vorzeichen, signe,"
    "direction, sense, rise/fall, senso, verso, andamento, salita/discesa, ascesa/discesa, S/D, Richtung,"
    "Steigung/Gefälle, sens, rampe/pente, pente/rampe",
    "up": "rise, rising, uphill, salita, ascesa, pendenza salita, pendenza in salita, Steigung, rampe",
    "down": "fall, falling, downhill, discesa, pendenza discesa, pendenza in discesa, Gefälle, pente",
    "elevation": "elev, z, height, level, altitude, quota, quota pf, quota piano ferro, quota iniziale, quota inizio,"
    "altitudine, Höhe, Kote, cote",
    "radius": "R, Rv, vertical radius, raggio, raggio verticale, raggio raccordo, Ausrundungsradius, rayon",
    "cant": f"{_CANT}, applied cant, h, u, D",
    "kind": "type, signal type, tipo, tipologia, tipo segnale, tipo di segnale, Typ, Art, Signaltyp, Signalart, nature",
    "function": "funzione, Funktion, fonction",
    "direction": "dir, senso, senso di marcia, senso marcia, verso, direzione, Richtung, Fahrrichtung, Fahrtrichtung,"
    "Wirkrichtung, sens, sens de marche",
    "side": "lato, Seite, côté",
    "offset": "lateral offset, scostamento, distanza asse, distanza dall'asse, distanza laterale, Abstand, déport",
    "height": "lamp height, altezza, Höhe, hauteur",
    "function_inferred": "funzione dedotta",
    "overlap": "ricoprimento, zona di uscita, zona d'uscita, Durchrutschweg, distance de glissement, glissement",
    "coded_length": "lunghezza codificata, tratto codificato, codierte Länge, longueur codée",
    "semaphore": "semaforico, ad ala, Formsignal, mécanique",
    "standing_start": "partenza da fermo, Abfahrt aus dem Stand, départ arrêté",
    "imperative": "imperativo, impératif",
    "dwarf": "basso, segnale basso, Zwergsignal, nain",
    "screen": "vela, schermo, Schirm, cible",
    "block_system": "sistema di blocco, regime di blocco, tipo di blocco, Blocksystem",
    "signal_system": "sistema di segnalamento, sistema di segnaletica, Signalsystem",
    "out_of_service": "out of use, fuori servizio, non in servizio, ausser Betrieb, hors service",
    "width": "larghezza, Breite, largeur",
    "length": "lunghezza, Länge, longueur",
    "own_signal": "signalled, segnale proprio, protezione propria",
    "barriers": "barrier, barriere, Schranken",
    "clearance": "min_height, underside, franco, altezza libera, lichte Höhe, hauteur libre",
    "roof": "canopy, tettoia, pensilina",
    "top": "quota superiore, quota sommità, Oberkante, sommet",
    "bottom": "quota inferiore, quota base, Unterkante, base",
    "signal": "signal id, segnale, sigla",
    "rule": "regola, Regel, règle",
    "other": "altro, altro oggetto, anderes, autre",
    "reference": "ref, riferimento, protocollo, deroga, Referenz",
    "actual": "effettivo, valore effettivo, Istwert, réel",
    "required": "richiesto, prescritto",
    # Not fields, but where a table keeps its geometry.
    "x": "east, easting, E, est, coord x, x coord, Ost, Rechtswert",
    "y": "north, northing, N, nord, coord y, y coord, Hochwert",
    "lon": "long, lng, longitude, longitudine, Längengrad",
    "lat": "latitude, latitudine, Breitengrad",
    "wkt": "geometry, geom, wkt_geom, the_geom, geometria, Geometrie",
}
# A Shapefile cuts a name to ten characters.
SYNONYMS = {name: spellings(f"{name[:10]},{_FIELDS.get(name, '')}") for name in _FIELDS}
COORDINATES = ("x", "y", "lon", "lat", "wkt")

# Too general to compete with a synonym: taken only where nothing else names the field.
LAST_RESORTS = {
    "id": spellings("@id, code, signal, segnale"),
    "line": spellings("ref"),
    "km": spellings("chainage"),
}

_LAYERS = {
    "tracks": "track, centrelines, centreline, centerlines, centerline, binari, binario, asse, assi, Gleise,"
    "Gleisachsen, Achse, voies, axe",
    "km_posts": "posts, milestones, cippi, cippi km, cippi chilometrici, Kilometertafeln, Kilometerpunkte, bornes",
    "gradients": "gradient, profile, pendenze, livellette, profilo, Neigungen, Längenprofil, déclivités, pentes",
    "signals": "signal, segnali, Signale, signaux",
    "points": "punti, enti, Punkte",
    "obstacles": "buildings, ostacoli, edifici, Hindernisse, Gebäude, bâtiments",
    "tunnels": "gallerie, Tunnel",
    "speeds": "speed, velocità, Geschwindigkeiten, vitesses",
    "cant": f"{_CANT}, sopraelevazioni, Überhöhungen",
    "restrictions": "rallentamenti, restrizioni, Langsamfahrstellen, ralentissements",
    "stations": "stazioni, località di servizio, Bahnhöfe, gares",
    "no_go": "zone vietate, Sperrzonen, zones interdites",
    "derogations": "deroghe, Ausnahmen",
    "table": "tabella, Tabelle, tableau",
    "features": "elementi, Objekte, objets",
}
LAYER_SYNONYMS = {role: spellings(names) for role, names in _LAYERS.items()}

_UNITS = {
    "m": "m mt metri metro metres meters metre meter mslm slm msm mum muem masl",
    "km": "km chilometri kilometres kilometers km+m km+mmm",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft feet",
    "mi": "mi miles",
    "km/h": "km/h kmh kph km/ora",
    "mph": "mph",
    "m/s": "m/s",
    "‰": "‰ %o %0 o/oo 0/00 0⁄00 permille permil promille pourmille x1000 mm/m m/km",
    "%": "% percent pct percento prozent pourcent",
    "m/m": "m/m",
    "1:n": "1:n 1:x 1/n 1/x 1in 1inn 1inx 1: 1su",
    "°": "° deg degrees gradi",
}
_UNIT_BY_SPELLING = {each: unit for unit, spelled in _UNITS.items() for each in spelled.split()}
_BRACKETS = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
_BEFORE_UNIT = re.compile(r"[\s_,/]+(?:(?:in|en)[\s_]+)?|(?=[%‰])")
_LONGEST_HEADER = 100


def unit_named(text: str) -> str | None:
    """Our spelling of a unit, or None if the text is not one."""
    key = re.sub(r"[\s._()\[\]\u0300-\u036f]", "", unicodedata.normalize("NFD", text).lower())
    return _UNIT_BY_SPELLING.get(key) or _UNIT_BY_SPELLING.get(re.sub("^(in|en)", "", key))


def split_header(header: str) -> tuple[str, str | None]:
    """The folded name, and the unit or whatever else stands in brackets: `Pendenza (‰)` is `pendenza` and `‰`."""
    header = header.strip()
    if len(header) > _LONGEST_HEADER:
        return fold(header), None
    if match := _BRACKETS.fullmatch(header):
        return fold(match[1]), unit_named(match[2]) or match[2].strip() or None
    for gap in _BEFORE_UNIT.finditer(header, 1):
        if unit := unit_named(header[gap.end() :]):
            return fold(header[: gap.start()]), unit
    return fold(header), None

"""The words that cells hold, in English, German, French and Spanish; a few in others too."""

import re
import unicodedata
from collections.abc import Mapping, Set
from functools import lru_cache


def folded(text: str) -> str:
    """The text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=8192)
def word_key(text: str) -> str:
    """What is left without case, accents and punctuation. 'ü', 'ue' and 'u' agree."""
    return re.sub(r"(?<=[aou])e+", "", re.sub(r"[\W_]+", "", folded(text)))


@lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """The words, folded. "TimeOff", "time_off" and "Time off" have the same."""
    spaced = re.sub(r"(?<=[a-zäöüß])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    return tuple(re.findall(r"[^\W\d_]+|\d+", folded(spaced)))


def _by_key(spellings: Mapping[str, str]) -> dict[str, str]:
    return {
        word_key(spelling): name
        for name, others in spellings.items()
        for spelling in (name, *others.split(", "))
    }


def _keys(spellings: str) -> frozenset[str]:
    return frozenset(map(word_key, spellings.split(", ")))


_CATEGORIES = _by_key(
    {
        "full_performance": "IAOGFP, normal operation, volle Leistung",
        "partial_performance": "IAOGPP, derated, derating, degraded, Teilleistung",
        "technical_standby": "IAONGTS, standby, technische Bereitschaft, attente technique",
        "out_of_environmental_specification": "IAONGEN, out of environmental spec, environmental, "
        "environment, weather, lack of wind, low wind, no wind, high wind, waiting for wind, "
        "Umwelt, Umweltbedingungen, Wetter, Windmangel, environnement, ambiental",
        "requested_shutdown": "IAONGRS, requested stop, angeforderte Abschaltung, arrêt demandé, "
        "parada solicitada",
        "out_of_electrical_specification": "IAONGEL, out of electrical spec, grid, grid outage, "
        "grid fault, grid loss, mains failure, Netz, Netzausfall, Netzfehler, réseau",
        "scheduled_maintenance": "IANOSM, maintenance, planned maintenance, service, planned, "
        "scheduled, planned outage, scheduled outage, inspection, geplant, "
        "preventive maintenance, preventive, Wartung, geplante Wartung, planmäßige Wartung, "
        "maintenance préventive, maintenance planifiée, maintenance programmée, mantenimiento, "
        "mantenimiento programado, mantenimiento preventivo, manutenzione, "
        "manutenção, onderhoud, vedligehold, underhåll, konserwacja, huolto, bakım",
        "planned_corrective_action": "IANOPCA, planned corrective, planned repair, retrofit, "
        "geplante Instandsetzung, action corrective planifiée, correctivo planificado",
        "forced_outage": "IANOFO, forced, fault, failure, error, breakdown, unplanned outage, "
        "unplanned, unscheduled, unplanned maintenance, ungeplant, "
        "unscheduled maintenance, Störung, Fehler, Ausfall, Schaden, erzwungener Ausfall, panne, "
        "défaut, défaillance, arrêt forcé, avería, fallo, falla, parada forzada, parada forzosa, "
        "faults, failures, malfunction, anomaly, corrective, correctivo, guasto, errore, avaria, "
        "falha, storing, fejl, feil, fel, awaria, usterka, vika, arıza, faulted, err",
        "suspended": "IANOS, ausgesetzt, suspendu, suspendido",
        "force_majeure": "IAFM, höhere Gewalt, fuerza mayor",
        "information_unavailable": "IU, no data, keine Daten",
    }
)

_RUNNING = (
    "run, running, ok, normal, operating, operation, in operation, turbine in operation, "
    "operational, normal operation, producing, production, generating, online, system ok, "
    "turbine operational, ready, starting, turbine starting, start-up, betriebsbereit, "
    "turbine ok, Betrieb, in Betrieb, Anlage in Betrieb, Produktion, läuft, marche, en marche, "
    "en service, en production, en marcha, operando, en operación, producción, "
    "in funzione, in marcia, em operação, in bedrijf, drift, i drift, praca"
)
WARNING_WORDS = (
    "warning, warnings, warn, Warnung, Warnungen, Warnmeldung, avertissement, avertissements, "
    "aviso, avisos, advertencia, advertencias, avviso, avvisi, avvertimento, waarschuwing, "
    "advarsel, varning, ostrzeżenie, varoitus, uyarı"
)
_KINDS = _by_key(
    {
        "stop": "stops, stopped, outage, down, downtime, shutdown, trip, Stopp, Stillstand, "
        "Abschaltung, arrêt, parada, paro, Alarm log (A), alarm, alarme, alarma, allarme, tripped",
        "warning": f"{WARNING_WORDS}, Warning log (W)",
        "information": "informational, info, Hinweis, información, Operation log (O), "
        f"System log (S), {_RUNNING}",
        "communication": "communications, comm, comms, Kommunikation, comunicación",
    }
)
_RUNNING_KEYS = _keys(_RUNNING)
# Beside these, a word such as "fault" does not say that there is one.
_DENIALS = _keys(
    "no, not, non, without, kein, keine, nicht, ohne, pas, sans, sin, reset, cleared, resolved, "
    "end, ended, over, quittiert, behoben, ende, fin, free, test"
)
_COMPOUND = re.compile(r"..(storung|fehler|ausfall|wartung|warnung|storing|fejl)$")
_OUTSIDE = {"out_of_electrical_specification", "out_of_environmental_specification"}
_LONGEST_PHRASE = 3
_PAPERWORK = _keys(
    "open, closed, done, resolved, completed, fixed, repaired, pending, in progress, offen, "
    "erledigt, geschlossen, behoben, ouvert, fermé, clos, terminé, abierto, cerrado, resuelto"
)
# What a log writes when a stop begins, and when it is over.
_SWITCHES = [
    tuple(map(word_key, pair.split("/")))
    for pair in (
        *("stop/start", "stop/restart", "stopped/started", "Stopp/Start", "start/end", "begin/end"),
        *("on/off", "set/reset", "raised/cleared", "active/inactive", "active/cleared", "down/up"),
        *("kommt/geht", "gekommen/gegangen", "Beginn/Ende", "début/fin", "arrêt/démarrage"),
        *("apparition/disparition", "inicio/fin", "parada/arranque", "activado/desactivado"),
        *("activated/deactivated", "coming/going", "came/went", "incoming/outgoing", "K/G"),
        *("incoming/phasing out", "appeared/disappeared", "raise/clear", "ein/aus"),
    )
]
_YES = _keys("true, t, yes, y, 1, 1.0, x, replaced, ja, j, wahr, oui, vrai, sí, verdadero")
_NO = _keys("false, f, no, n, 0, 0.0, repaired, nein, falsch, non, faux, falso")

TOTAL_PATTERN = (
    r"(?i)^(grand ?|sub-? ?)?(totals?|totaux|sum|summe|gesamt(summe|ergebnis)?|insgesamt|somme|"
    r"suma|average|mean|mittelwert|durchschnitt|moyenne|promedio)\b"
)

# In lower case.
MISSING_WORDS = (
    *("", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan"),
    *("-nan", "nat", "null", "(null)", "\\n", "none", "nil", "missing", "no data", "k.a.", "k. a."),
    *("#nv", "n.v.", "n/d", "n.d.", "#n/d", "s/d"),
)
# What stands for the end of something that has not ended, beside a date in the year 9999 or 0.
OPEN_END = (
    r"(?i)^\s*(open|ongoing|active|pending|still (open|active)|not ended|offen|aktiv|laufend|"
    r"en cours|ouvert|abierto|en curso)\s*$"
    r"|^\s*(9999-|\d+[./]\d+[./]9999)|^[\s0:./-]+$|^\s*0001-01-01"
)
ZONE_LABELS = _keys("time zone, tz, UTC offset, Zeitzone, fuseau horaire, zona horaria")


def category_named(text: str) -> str | None:
    """The member of `CATEGORIES` that a spelling such as "Forced outage" means."""
    return _CATEGORIES.get(word_key(re.sub(r"\(\w+\)\s*$", "", text)))


def kind_named(text: str) -> str | None:
    """The member of `EVENT_KINDS` that a spelling means."""
    return _KINDS.get(word_key(text))


def _class_named(text: str) -> str | None:
    return kind_named(text) or category_named(text)


def _classes_among(words: list[str]) -> set[str]:
    """The meanings of the phrases in a text; a longer phrase takes its words from shorter ones."""
    found, at = set(), 0
    while at < len(words):
        for size in range(_LONGEST_PHRASE, 0, -1):
            compound = _COMPOUND.search(word_key(words[at])) if size == 1 else None
            phrase = " ".join(words[at : at + size])
            if meaning := _class_named(phrase) or (compound and _class_named(compound[1])):
                found.add(meaning)
                break
        at += size
    return found


@lru_cache(maxsize=8192)
def class_in(text: str) -> str | None:
    """The kind or category that a value such as "fault_pitch" or "Grid loss: L1" speaks of.

    None if its words disagree. No word among others shows that a turbine runs.
    """
    head, _, rest = text.partition(":")
    is_denied = len(words_of(rest)) == 1 and word_key(rest) in _DENIALS
    if meaning := _class_named(text) or (class_in(head) if rest and not is_denied else None):
        return meaning
    words = [word for word in words_of(text) if not word.isdecimal()]
    if not _DENIALS.isdisjoint(map(word_key, words)):
        return None
    found = _classes_among(words)
    if "warning" in found:
        return "warning"
    if len(words) == 2 and found & _OUTSIDE:
        found.discard("forced_outage")
    if "stop" in found:
        found = found - {"stop", "information"} or {"stop"}
    is_stop = found.isdisjoint(("information", "communication", "full_performance"))
    return found.pop() if len(found) == 1 and is_stop else None


def flag_named(text: str) -> bool | None:
    key = word_key(text)
    return True if key in _YES else False if key in _NO else None


def means_running(text: str) -> bool:
    return word_key(text) in _RUNNING_KEYS


def switches_back(keys: Set[str]) -> str | None:
    """If the `word_key`s are a pair such as "on" and "off", the one that usually ends a stop."""
    return next((over for begun, over in _SWITCHES if keys == {begun, over}), None)


def is_paperwork(text: str) -> bool:
    """Whether a status is that of a work order and not of a turbine."""
    return word_key(text) in _PAPERWORK

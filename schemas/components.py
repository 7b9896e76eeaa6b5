"""The parts of a turbine, and what people call them in English, German, French and Spanish."""

import re
import unicodedata

TOTAL = "all"
UNASSIGNED = "unassigned"

_SYNONYMS = {
    "blades": "blade, rotor, rotor blade, rotor blades, rotor and blades, blades and hub, hub, "
    "rotor hub, blatt, blaetter, rotorblatt, rotorblaetter, nabe, rotornabe, pale, pales, moyeu, "
    "pala, palas, aspa, aspas, buje",
    "tower": "structure, support structure, foundation, tower and foundation, turm, fundament, "
    "tragende teile, tour, mat, fondation, torre, cimentacion",
    "pitch": "pitch control, pitch mechanism, pitch adjustment, pitch drive, blade pitch, "
    "blattverstellung, rotorblattverstellung, pitchsystem, pitchregelung, calage, pas, "
    "calage des pales, orientation des pales, paso, paso de pala, cambio de paso",
    "brake": "brakes, braking, mechanical brake, mechanical brakes, mech brake, rotor brake, "
    "bremse, bremsen, bremssystem, mechanische bremse, mech bremse, frein, freins, freinage, "
    "frein mecanique, freno, frenos, frenado, freno mecanico",
    "shaft_bearing": "shaft, main shaft, bearing, bearings, main bearing, shaft and bearings, "
    "shaft bearings, main shaft bearing, drive train, drivetrain, coupling, welle, lager, "
    "welle lager, hauptlager, hauptwelle, antriebsstrang, triebstrang, arbre, arbre principal, "
    "palier, paliers, palier principal, roulement, roulement principal, arbre palier, eje, "
    "eje principal, rodamiento, rodamientos, rodamiento principal, cojinete, eje rodamiento",
    "gearbox": "gear, gears, gear box, gearboxes, gearbox bearing, getriebe, hauptgetriebe, "
    "multiplicateur, multiplicatrice, boite de vitesses, multiplicadora, multiplicador, "
    "caja de cambios, caja de engranajes, caja multiplicadora",
    "generator": "generators, generator bearing, generator bearings, generatorlager, generateur, "
    "generatrice, alternateur, generador, alternador",
    "hydraulics": "hydraulic, hydraulic group, hydraulic unit, hydraulik, hydraulikanlage, "
    "hydrauliksystem, hydraulique, groupe hydraulique, hidraulica, hidraulico, grupo hidraulico",
    "yaw": "yaw drive, yaw mechanism, azimuth, azimut, azimutsystem, azimutantrieb, giersystem, "
    "windnachfuehrung, windrichtungsnachfuehrung, orientation, orientation nacelle, lacet, "
    "orientacion, guinada, giro",
    "wind_measurement": "anemometer, anemometry, wind vane, wind sensor, wind sensors, "
    "windvane anemometer, windmessung, windmesser, windfahne, anemometre, anemometrie, girouette, "
    "mesure du vent, anemometro, anemometria, veleta, medicion del viento",
    "control": "controls, controller, control unit, electronic control, electrical control, plc, "
    "steuerung, regelung, anlagensteuerung, betriebsfuehrung, elektronische regelungseinheit, "
    "controle, commande, controle commande, automate, controlador",
    "sensors": "sensor, sensoren, sensorik, geber, capteur, capteurs, sensores",
    "electrical": "electric, electrics, electricals, converter, frequency converter, inverter, "
    "power converter, transformer, switchgear, elektrik, elektrische anlage, elektrisches system, "
    "elektrotechnik, umrichter, wechselrichter, transformator, trafo, electrique, electricite, "
    "convertisseur, transformateur, electrico, electrica, convertidor, transformador",
    "other": "others, other components, misc, miscellaneous, sonstige, sonstiges, andere, autre, "
    "autres, divers, otro, otros, otras, varios",
    UNASSIGNED: "unknown, unspecified, unbekannt, inconnu, desconocido",
    TOTAL: "total, totals, sum, all components, grand total, whole turbine, entire turbine, "
    "overall, gesamt, summe, insgesamt, alle, gesamtanlage, totaux, somme, suma, todos",
}

COMPONENTS = tuple(name for name in _SYNONYMS if name != TOTAL)

_FILLERS = {"system", "systems", "systeme", "sistema", "and", "und", "et", "y", "the"}
_FILLERS |= {"d", "de", "del", "des", "du", "l", "la"}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def _key(name: str) -> str:
    """What is left without case, accents, punctuation and filler words. 'ü', 'ue' and 'u' agree."""
    words = (word for word in map(_bare, _words(name)) if word not in _FILLERS)
    return re.sub("(?<=[aou])e", "", "".join(words))


def _bare(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", word) if not unicodedata.combining(c))


_BY_KEY = {
    _key(spelling): component
    for component, spellings in _SYNONYMS.items()
    for spelling in (component, *spellings.split(", "))
}


def known_component(name: str) -> str | None:
    """The standard component that `name` means, `TOTAL` for a total, or None."""
    return _BY_KEY.get(_key(name))


def component_named(name: str) -> str:
    """The standard component that `name` means, or else the user's own, in lower snake case."""
    return known_component(name) or "_".join(_words(name)) or UNASSIGNED

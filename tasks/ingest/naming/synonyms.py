"""What files call our columns, by kind.

Groups are separated by ` | `. A name of an earlier group wins over one of a later group, and two
columns of the same group are a tie. Case, accents, punctuation, units and words such as "mean"
are ignored. `date` and `time` are the halves of a split time.
"""

from windledger.tasks.ingest.naming import money_synonyms as money

_TURBINE = (
    "turbine id | turbine, turbine name, turbine no, turbine number, turbine nr, wind turbine, "
    "wind turbine name, wind turbine id, wtg, wtg id, wtg name, wtg no, wt, wt id, turb id, "
    "asset, asset id, asset name, anlage, anlagen id, anlagen nr, anlagennummer, anlagenname, "
    "wea, wea id, wea nr, wea name, windenergieanlage, éolienne, nom éolienne, id éolienne, "
    "aérogénérateur, aerogenerador, id aerogenerador, turbina, id turbina | "
    "unit, unit id, machine, device, device id, máquina | station id"
)
_MODEL = (
    "turbine model, turbine type, wind turbine model, wtg type, wtg model, anlagentyp, wea typ, "
    "type éolienne, modèle éolienne, modelo aerogenerador, modelo turbina | model, modell, "
    "modèle, modelo | type, typ, tipo"
)
_TIMESTAMP = (
    "timestamp | date time, date and time, date time stamp, time stamp, datetime start, "
    "timestamp start, "
    "interval start, zeitstempel, datum zeit, datum uhrzeit, datum und uhrzeit, zeitpunkt, "
    "horodatage, horodate, date heure, date et heure, fecha hora, fecha y hora, marca tiempo, "
    "marca temporal, iso time, valid time, pc timestamp | ts, start, start time, period start, "
    "from, time from, von, beginn, début, heure début, inicio, hora inicio, desde"
)
_INTERVAL = (
    f"{_TIMESTAMP} | timestamp end, datetime end, end time, time end, period end, interval end, "
    "end of interval, end of period, period ending, time ending, intervallende, fin période, "
    "end timestamp, end datetime, interval ending, hour ending, time to, endzeit, zeit bis, "
    "zeitstempel ende, periodenende, fin intervalle, heure fin, horodatage fin, hora fin, "
    "fin intervalo, fin periodo, fecha hora fin"
)
_DATE = "date, datum, fecha | day, tag, jour, día"
_TIME = "time, zeit, uhrzeit, heure, hora, time of day | temps, tiempo, hour, stunde, he"
_WIND = (
    "wind speed | windspd, wspd, ws, wind velocity, nacelle wind speed, wind speed nacelle, "
    "ambient wind speed, amb wind speed, hub wind speed, hub height wind speed, hws, "
    "wmet hor wd spd, wnac wd spd, wnac wind speed, hor wd spd, wd spd, windgeschwindigkeit, "
    "windgeschw, vitesse vent, velocidad viento, vel viento | wind, v wind, vent, viento, "
    "wtc ac wind sp"
)
_ANY_SPEED = "speed, spd, velocity, geschwindigkeit, vitesse, velocidad"
_DIRECTION = (
    "wind direction | wind dir, wdir, wd, hwd, absolute wind direction, amb wind dir abs, "
    "wmet hor wd dir, wnac wd dir, hor wd dir, windrichtung, direction vent, dirección viento | "
    "direction, dir, wa, richtung, dirección, ambient wind dir absolute"
)
_TEMPERATURE = (
    "ambient temperature, ambient temp, amb temp, air temperature, air temp, air tc, "
    "outdoor temperature, outdoor temp, outside temperature, outside temp, external temperature, "
    "temperature ambient, wtc ambie tmp, "
    "nacelle ambient temperature, wmet env tmp, wnac ex tmp, env tmp, außentemperatur, "
    "umgebungstemperatur, lufttemperatur, température extérieure, température ambiante, "
    "température air, temperatura ambiente, temperatura exterior, temperatura aire | "
    "temperature, temp, temperatur, temperatura | ot, t"
)
_POWER = (
    "power | active power, real power, power output, output power, grd prod pwr, wtur w, wgen w, "
    "wirkleistung, leistung, puissance, puissance active, potencia, potencia activa | "
    "p, pwr, act pwr, act power, output, generated power, electrical power, grid power, "
    "lv active power, grid production power, wtc act power"
)
_ENERGY = (
    "energy, production, energy production, energy produced, energy export, generation, "
    "wtur sup wh, energie, ertrag, produktion, energía, producción"
)
_SITE = (
    "site | site id, site name, station, station id, station name, mast, mast id, met mast, "
    "location, standort, messmast, emplacement, emplazamiento, sitio, estación, ubicación"
)
_LATITUDE = "latitude, lat, breite, breitengrad, latitud"
_LONGITUDE = "longitude, lon, long, lng, länge, längengrad, longitud"
_COMPONENT = (
    "component | components, component name, bauteil, komponente, composant, componente | "
    "assembly, subassembly, subsystem, baugruppe, sous ensemble, sous système, subsistema | "
    "failed component, affected component, failed part, defektes bauteil | part, system | "
    "anlagenteil, système, sistema | organe, elemento"
)
_DOWNTIME = (
    "downtime, down time, outage duration, total downtime, outage, lost time, ausfallzeit, "
    "ausfalldauer, stillstandszeit, stillstandzeit, stillstandsdauer, durée arrêt, temps arrêt, "
    "indisponibilité, tiempo parada, duración parada, tiempo inactividad, horas parada, "
    "hours down, hours lost, lost hours, ausfallstunden, stillstandsstunden, heures arrêt"
)
_DURATION = "duration, dauer, durée, duración, durata, duração, duur, varighed, varaktighet"

SYNONYMS: dict[str, dict[str, str]] = {
    "turbines": {
        "turbine_id": f"{_TURBINE} | title, name, bezeichnung, nom, nombre | id",
        "rated_power_kw": "rated power | nominal power, rated capacity, nameplate power, "
        "nameplate capacity, rating, rated, nennleistung, puissance nominale, potencia nominal | "
        "capacity, installed capacity, power, leistung, puissance, potencia",
        "farm": "farm, wind farm, farm name, wind farm name, windpark, parc éolien, "
        "parque eólico | park, parc, parque, plant, project, site, standort",
        "manufacturer": "manufacturer, make, oem, hersteller, fabricant, constructeur, fabricante",
        "model": _MODEL,
        "hub_height_m": "hub height, nabenhöhe, hauteur moyeu, altura buje | hub",
        "rotor_diameter_m": "rotor diameter, rotordurchmesser, diamètre rotor, diámetro rotor | "
        "diameter, rotor",
        "latitude": _LATITUDE,
        "longitude": _LONGITUDE,
        "elevation_m": "elevation, altitude, geländehöhe, altitud",
        "commissioned": "commissioned | commercial operations date, commercial operation date, "
        "cod | commissioning, commissioning date, commission date, commissioned on, "
        "commissioned at, in service, in service date, inbetriebnahme, inbetriebnahmedatum, "
        "mise en service, date mise en service, puesta en marcha, fecha puesta en marcha, "
        "puesta en servicio | start date, installed, installation date",
        "decommissioned": "decommissioned | decommissioning, decommissioning date, "
        "decommission date, stilllegung, außerbetriebnahme, mise hors service, démantèlement, "
        "desmantelamiento, fecha baja | end date",
        "aliases": "aliases, alias, alternative title, alternative name, alt name, other names, "
        "scada name, aliase",
    },
    "scada": {
        "turbine_id": _TURBINE,
        "timestamp": _INTERVAL,
        "date": _DATE,
        "time": _TIME,
        "power_kw": f"{_POWER} | {_ENERGY}",
        "wind_speed_ms": _WIND,
        "wind_direction_deg": _DIRECTION,
        "temperature_c": _TEMPERATURE,
        "pitch_deg": "pitch | pitch angle, blade angle, blade pitch, blade pitch angle, "
        "blds pitch angle, wrot bl pth ang val, wrot pt ang val, pitchwinkel, blattwinkel, "
        "angle calage, calage, angle pale, angle pitch, ángulo paso, ángulo pala, ángulo pitch | "
        "ba, blade angle a, pitch angle a, pitch angle 1, pitch 1, wrot pt ang val bl 1, "
        "wrot bl pth ang val 1",
    },
    "weather": {
        "site": _SITE,
        "timestamp": _INTERVAL,
        "date": _DATE,
        "time": _TIME,
        "wind_east_ms": "u, u wind, wind u, u component of wind, eastward wind, u component, "
        "wind speed u, zonal wind, ugrd, ua, uas",
        "wind_north_ms": "v, v wind, wind v, v component of wind, northward wind, v component, "
        "wind speed v, meridional wind, vgrd, va, vas",
        "height_m": "height, measurement height, höhe, messhöhe, hauteur, altura",
        "wind_speed_ms": f"{_WIND} | {_ANY_SPEED}, si",
        "twin_speed_ms": "twin speed",
        "wind_direction_deg": _DIRECTION,
        "gust_ms": "gust, gusts, wind gust, wind gusts, gust speed, gust max, gst, böe, böen, "
        "windböe, windspitze, rafale, rafales, racha, ráfaga | wind speed max, max wind speed, "
        "wind speed maximum, spd max, ws max, fg, ifg, instantaneous wind gust",
        "temperature_c": _TEMPERATURE,
        "pressure_hpa": "surface pressure, station pressure, surf pres, surf pressure, sfc pres, "
        "surface air pressure, psfc | pressure, air pressure, pres, "
        "barometric pressure, atmospheric pressure, wmet env pres, luftdruck, druck, pression, "
        "pression atmosphérique, presión, presión atmosférica | p, bp, baro, sp, ps",
        "wave_height_m": "wave height, significant wave height, hs, hm0, swh, wvht, wellenhöhe, "
        "signifikante wellenhöhe, hauteur vague, hauteur vagues, hauteur houle, "
        "hauteur significative, altura ola, altura olas, altura significativa",
    },
    "events": {
        "turbine_id": _TURBINE,
        "started_at": "started at | start, started, start time, start datetime, timestamp start, "
        "start timestamp, time start, event start, stop start, outage start, downtime start, "
        "fault start, begin, time on, from, time from, beginn, startzeit, anfang, von, début, "
        "heure début, inicio, hora inicio, desde, comienzo, "
        "alarm start, failure start, störungsbeginn, ausfallbeginn, stillstandsbeginn, gekommen, "
        "début arrêt, début panne, inicio parada, inicio avería | "
        f"{_TIMESTAMP}, failure time, event time, failed at, occurred at, time detected, "
        "detected, stopped at | stopped",
        "date": "start date, date start, date from, from date, startdatum, datum beginn, "
        "beginn datum, datum von, date début, fecha inicio | failure date, event date, "
        "date of failure, fault date, schadensdatum, ausfalldatum, date panne, "
        f"fecha avería | {_DATE}",
        "time": _TIME,
        "ended_at": "ended at | end, ended, end time, end datetime, timestamp end, end timestamp, "
        "time end, event end, stop end, outage end, downtime end, fault end, finish, finished, "
        "time off, to, time to, until, ende, endzeit, bis, fin, heure fin, hora fin, hasta, "
        "alarm end, failure end, outage finish, störungsende, ausfallende, stillstandsende, "
        "gegangen, fin arrêt, fin panne, fin parada, fin avería | "
        "restart, restarted, restored, resolved at, repaired at, reset time, back in service, "
        "cleared, cleared at, time cleared, clear time, repair end, return to service, "
        "reset run, wiederinbetriebnahme, remise en service | "
        "stop, stop time",
        "end_date": "end date, date end, date to, to date, enddatum, datum ende, ende datum, "
        "datum bis, date fin, fecha fin",
        "downtime_h": f"{_DOWNTIME} | {_DURATION}",
        "kind": "kind | event kind, event type, status type, alarm type, ereignistyp, "
        "ereignisart, meldungstyp, type événement, tipo evento | type, typ, art, tipo, severity | "
        "status, state, turbine state, operating state, zustand, betriebszustand, statut, état, "
        "estado",
        "category": "iec category | category, stop category, outage category, "
        "availability category, kategorie, catégorie, categoría",
        "code": "code | status code, event code, alarm code, error code, fault code, state code, "
        "full status, statuscode, fehlercode, fehlernummer, code défaut, code erreur, code alarme, "
        "código, código error, código alarma, código fallo | main status, alarm id, alarm number",
        "message": "message | status text, event text, alarm text, error text, status message, "
        "meldung, meldetext, statustext, fehlertext, libellé, mensaje | description, "
        "fault description, failure description, event description, alarm description, text, "
        "beschreibung, descripción | remarks, remark, comment, comments, notes, note, bemerkung, "
        "bemerkungen, kommentar, commentaire, remarque, remarques, observaciones, comentario | "
        "cause, reason, ursache, causa | "
        "event, alarm, ereignis, événement, alarme, evento, alarma",
        "component": _COMPONENT,
        "replacement": "replacement, replaced, is replacement, part replaced, austausch, tausch, "
        "getauscht, ausgetauscht, remplacement, remplacé, sustitución, reemplazo, sustituido",
        "cost": "cost, costs, repair cost, kosten, reparaturkosten, coût, coste, costo",
        "record_id": "record id",
    },
    "failure_summaries": {
        "turbine_model": _MODEL,
        "year": "year, jahr, berichtsjahr, année, año",
        "turbines": "turbines, number of turbines, no of turbines, n turbines, num turbines, "
        "turbine count, anzahl anlagen, anlagenzahl, anlagenanzahl, anlagen, anzahl wea, "
        "nombre éoliennes, éoliennes, número aerogeneradores, aerogeneradores, número turbinas",
        "period_start": "period start, start, from, beginn, von, début, inicio, desde",
        "period_end": "period end, end, to, ende, bis, fin, hasta",
        "turbine_years": "turbine years, operating years, exposure, anlagenjahre, betriebsjahre, "
        "années éolienne, años turbina",
        "component": _COMPONENT,
        "failures": "failures, number of failures, no of failures, n failures, num failures, "
        "failure count, faults, anzahl schäden, schäden, anzahl ausfälle, ausfälle, schadensfälle, "
        "anzahl störungen, störungen, pannes, nombre pannes, défaillances, nombre défaillances, "
        "fallos, número fallos, averías, número averías | count, anzahl",
        "downtime_h": _DOWNTIME,
    },
    "power_curves": {
        "model": f"{_MODEL} | turbine, name",
        "wind_speed_ms": f"{_WIND} | {_ANY_SPEED}, v",
        "power_kw": _POWER,
    },
    "storms": {
        "storm_id": "storm id, sid | id | storm, storm name, name, typhoon, sturm, tempête, "
        "tormenta, nom, nombre",
        "site": _SITE,
        "timestamp": _TIMESTAMP,
        "date": _DATE,
        "time": _TIME,
        "peak_wind_ms": "peak wind | peak wind speed, max wind, max wind speed, maximum wind, "
        "maximum wind speed, max sustained wind, wind speed max, vmax, spitzenwind, "
        "max windgeschwindigkeit, maximale windgeschwindigkeit, vent max, vent maximal, "
        f"viento máximo | {_WIND} | peak gust, max gust, spitzenböe, rafale max, "
        "rafale maximale, racha máxima",
        "latitude": _LATITUDE,
        "longitude": _LONGITUDE,
        "duration_h": _DURATION,
    },
}

_FARM = "farm, wind farm, farm name, windpark, parc éolien, parque eólico | park, site, site id"
_SERIES = {
    "interval_end": f"{_INTERVAL.rpartition(' | ')[2]} | {money.INTERVAL_END}",
    "date": f"{_DATE} | delivery date, delivery day, liefertag",
    "time": _TIME,
}
SYNONYMS["work_orders"] = money.WORK_ORDERS | {
    "turbine_id": f"{_TURBINE} | {money.PLACES}",
    "farm": _FARM,
    "component": f"{_COMPONENT} | failure class, failure code, object part, objektteil",
}
for kind, own in (("prices", money.PRICES), ("meter", money.METER | {"farm": _FARM})):
    SYNONYMS[kind] = own | _SERIES | {"timestamp": f"{_TIMESTAMP} | {own['timestamp']}"}
SYNONYMS["prices"]["area"] += " | farm, wind farm, windpark"

ENERGY_NAMES = _ENERGY.split(", ")

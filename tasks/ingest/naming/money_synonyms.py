"""What files call the columns of work orders, prices and meters, in the form of `synonyms.py`."""

_CURRENCY = (
    "currency | currency code, curr, crcy, ccy, währung, waers, devise, moneda, divisa | "
    "object currency, co area currency, objektwährung"
)
_DATE_TO = "end date, date to, to date, enddatum, datum bis, date fin, fecha fin"


def _costs(english: str, german: str, others: str) -> str:
    """A sort of cost. Its bare name comes last, since it may head a text or a number of hours."""
    forms = ("{} cost", "{} costs", "cost {}", "costs {}")
    words, stems = english.split(", "), german.split(", ")
    plain = [form.format(word) for word in words for form in forms]
    plain += [name for stem in stems for name in (f"{stem}kosten", f"kosten {stem}")]
    actual = [f"{lead} {name}" for name in plain for lead in ("actual", "act", "ist")]
    return f"{', '.join(actual)} | {', '.join(plain)}, {others} | {english}, {german}"


# The rank of such a bare name.
BARE_COST = 3

WORK_ORDERS = {
    "order_id": "order id | order, order no, order number, order nr, work order, work order id, "
    "work order no, work order number, wo, wo no, wo id, wo number, wonum, aufnr, auftrag, "
    "auftragsnummer, auftrags nr, auftrag nr, auftrags id, arbeitsauftrag, ordre, numéro ordre, "
    "ordre travail, ot, orden, orden trabajo, número orden | ticket, ticket no, ticket id, "
    "ticket number, job no, job number, job id, service order, serviceauftrag",
    "ended_at": "ended at | actual finish, actual end, act finish, actual finish date, "
    "actual end date, ist ende, istendtermin, getri | end, ended, end time, finish, finished, "
    "finish date, completed, completed on, completion date, date completed, ende, bis, "
    f"fertigstellung, erledigt am, abgeschlossen am, fin, {_DATE_TO} | malfunction end, "
    "störungsende | basic finish date, basic fin date, basic finish, eckende, eckendtermin, gltrp",
    "started_at": "started at | actual start, act start, actual start date, ist start, ist beginn, "
    "iststarttermin, gstri | start, started, start time, start date, date start, begin, beginn, "
    "startdatum, von, datum von, début, date début, inicio, fecha inicio | malfunction start, "
    "störungsbeginn, failure date | work date, service date, repair date, leistungsdatum, "
    "einsatzdatum, ausführungsdatum | date, datum, fecha, timestamp | basic start date, "
    "bas start date, basic start, eckstart, eckstarttermin, gstrp | order date, auftragsdatum | "
    "reported date, report date, reported, opened, created, created on, erfassungsdatum, "
    "angelegt am, erstellt am | posting date, buchungsdatum | invoice date, rechnungsdatum",
    "time": "time, uhrzeit, zeit, heure, hora",
    "planned": "planned | is planned, geplant, planmäßig, planifié, planificado, preventive | "
    "order type, work type, maintenance type, wo type, job type, auftragsart, auart, "
    "auftragstyp, instandhaltungsart, wartungsart, type maintenance, type intervention, "
    "tipo mantenimiento, tipo orden | type, typ, art, kind, tipo | category, kategorie",
    "message": "message | description, short text, work description, order description, kurztext, "
    "ktext, beschreibung, auftragstext, libellé, descripción | work done, work, text, summary, "
    "activity, task, tätigkeit, maßnahme, arbeiten, leistung, bezeichnung | remarks, comment, "
    "comments, notes, bemerkung, kommentar",
    "replacement": "replacement, replaced, is replacement, part replaced, exchanged, austausch, "
    "tausch, getauscht, ausgetauscht, remplacement, remplacé, sustitución, reemplazo",
    "labour_h": "labour h, labor h, actual labor hours, actual labour hours, act lab hrs, "
    "actual work, ist arbeit | labour hours, labor hours, man hours, work hours, hours worked, "
    "arbeitsstunden, arbeitszeit, mannstunden, heures travail, horas trabajo | hours, stunden",
    "cost": "total actual cost, total actual costs, total act costs, actual total cost, "
    "act total cost, gesamtkosten ist, summe istkosten, gesamt istkosten | actual cost, "
    "actual costs, istkosten, kosten ist | total cost, total costs, cost total, gesamtkosten, "
    "kosten gesamt, summe kosten, coût total, coste total, costo total | net amount, amount net, "
    "nettobetrag, betrag netto, netto | total, total amount, gesamt, summe, gesamtbetrag | "
    "cost, costs, repair cost, kosten, reparaturkosten, coût, coste, costo | amount, "
    "invoice amount, line cost, betrag, rechnungsbetrag, montant, importe",
    "parts_cost": _costs(
        "parts, spare parts, spares, material, materials, mat",
        "material, ersatzteil, ersatzteile, teile",
        "coût pièces, coste repuestos, coste materiales",
    ),
    "labour_cost": _costs(
        "labour, labor, lab",
        "lohn, personal, arbeit, arbeits, montage",
        "coût main oeuvre, coste mano obra",
    ),
    "crane_cost": _costs("crane, crane hire, lifting", "kran", "coût grue, coste grúa"),
    "service_cost": _costs(
        "service, services, serv, contractor, external",
        "fremdleistung, fremdleistungen, fremdleistungs, fremd, dienstleistung",
        "coût prestations, coste servicios",
    ),
    "tool_cost": _costs("tool, tools", "werkzeug", "coût outillage"),
    "travel_cost": _costs(
        "travel, transport, vessel", "fahrt, anfahrt, reise, transport", "coût déplacement"
    ),
    "other_cost": _costs("other, misc", "sonstige, sonstiges, neben", "autres coûts, otros costes"),
    "currency": _CURRENCY,
}
# Maintenance systems name the place of the work, of which the turbine is a part.
PLACES = (
    "functional location, functional loc, func loc, floc, technischer platz, techn platz, tplnr, "
    "location | assetnum, asset number, equipment"
)

INTERVAL_END = f"{_DATE_TO}, end, ende, bis, to, until, fin, hasta"
_PERIOD = (
    "mtu, time interval, interval, period, delivery period, delivery start, zeitraum, "
    "lieferzeitraum, start date, date from, datum von, anfang | month, monat, mois, mes, "
    "billing month, abrechnungsmonat, reading date, ablesedatum"
)

PRICES = {
    "timestamp": _PERIOD,
    "price_per_mwh": "price per mwh | day ahead price, day ahead, day ahead auction, spot price, "
    "da price, day ahead preis, spotpreis, spotmarktpreis | price, electricity price, power price, "
    "market price, energy price, preis, strompreis, börsenpreis, großhandelspreis, marktwert, "
    "prix, prix spot, precio | tariff, vergütung",
    "area": "area | price area, bidding zone, price zone, market area, bzn, map code, gebotszone, "
    "preiszone, marktgebiet | zone, gebiet, region, zona | country, land, market",
    "currency": _CURRENCY,
}

METER = {
    "timestamp": _PERIOD,
    "energy_kwh": "net energy, net production, net export, nettoeinspeisung | metered energy, "
    "meter energy, energy export, energy exported, exported energy, export, active energy export, "
    "export energy, feed in, delivered energy, energy delivered, einspeisung, netzeinspeisung, "
    "einspeisemenge, eingespeiste energie, lieferung, énergie injectée, energía exportada | "
    "energy, active energy, production, generation, yield, energie, wirkarbeit, wirkenergie, "
    "ertrag, erzeugung, produktion, energía, producción | meter reading, reading, register, "
    "register reading, counter, cumulative energy, energy cumulative, total energy, "
    "zählerstand, zählwerksstand, index, lectura | "
    "power, active power, leistung, wirkleistung, lastgang | meter, value, wert, menge",
    "availability_loss_kwh": "availability loss, availability losses, availability, "
    "downtime loss, verfügbarkeitsverlust, verfügbarkeitsverluste",
    "curtailment_loss_kwh": "curtailment loss, curtailment losses, curtailment, curtailed energy, "
    "abregelung, ausfallarbeit",
}

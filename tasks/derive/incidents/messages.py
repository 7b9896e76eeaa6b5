"""What a stop's message says of its cause, in the languages in which logs are kept."""

import polars as pl

_GRID_IS_DOWN = (
    r"(grid|mains|utility)[ _-]?(loss|lost|fail|outage|drop|dip|fault|down|trip|error)|"
    r"(loss of|\bno) (the )?(grid|mains)\b|netz(ausfall|fehler|st[oö]e?rung|abschalt)|"
    r"^\W*((over|under|[uü]e?ber|unter)[ -]?(voltage|frequency|spannung|frequenz)|"
    r"(line )?(voltage|frequency) (dip|(too )?(high|low))|power (failure|loss))"
    r"(\W+(l[123]|trip))?\W*$"
)
_GRID = (
    r"\bgrid|\bmains\b|\bnetz|r[eé]seau|\b(de|la) red\b|\bred el[eé]c|\brete\b|\brede\b|"
    r"substation|umspannwerk|subestaci|poste de livraison|power (cut|outage)|blackout|"
    r"\bn(ett?|ät)(fejl|feil|fel|uitval|udfald|utfall|bortfall|storing|spanning)|stromausfall|"
    r"(perte|coupure|d[eé]faut) (du )?secteur|\bsieci\b|\b[td]so\b"
)
# A turbine has parts of its own that are named after the grid, and a data network.
_NOT_THE_GRID = (
    r"[cv]onver|inverter|richter|onduleur|inversor|contact|sch(ü|ue)tz|breaker|filt|choke|drossel|"
    r"igbt|fuse|sicherung|sensor|transducer|module|\bfan\b|cool|[ _-]side|seitig|netzteil|"
    r"netzwerk|[ck]omm?uni[ck]|ethernet|bus\b|\bcan\b|capacit|kondensator"
)
_STOP = r"(stop|shut|pause|halt|abschalt|arr[eê]s?t|parad|\bparo\b|ferm[oa]|paragem)"
_BY_HAND = (
    r"(manual|manuel|\bhand(\b|matig|stop|absch|halt)|remot|\bfern|\bfj(ern|ärr)|"
    r"[aà] distan(ce|cia|za)|op afstand|external|extern\b)"
)
_MANUAL = (
    r"\bhand(stop|absch|halt)|"
    rf"{_BY_HAND}\w*[\W_]*(\w+[\W_]+)?{_STOP}|{_STOP}\w*[\W_]+(\w+[\W_]+){{0,3}}"
    rf"({_BY_HAND}|operator|owner|customer|user|scada|keyboard|button|\brcs\b|betreiber|"
    r"request|command)|(operator|owner|customer|user|park master|park control\w*)[\W_]+"
    rf"{_STOP}|manual[\W_]+(brake|yaw|operation|mode)|handbetrieb"
)
# "Stop, manual reset required" is a fault, and so is a broken stop button.
_NOT_MANUAL = (
    r"reset|restart|quitt|requir|fail|defe[ck]t|\bi/?o\b|(extern\w*|hand) (fan|pump|cool|heat)|"
    r"(by|from) (the )?(conver|inver|pitch|safety|yaw|gear|generator|hydraul)"
)
_WEATHER = (
    r"\bic(e|ed|ing)\b|\beis(ansatz|erkennung|abschalt)?\b|vereis|givr|\bhielo\b|ghiaccio|"
    r"\bstorm\b|\bsturm|temp[eê]te|tormenta|\bgusts?\b|\bcalm\b|flaute|windmangel|"
    r"\b(high|low|no|strong|extreme|max\w*\.?|lack of|waiting for|insufficient)[ _-]+wind\b|"
    r"wind( ?speed)? (too )?(high|low|<|>)|(stark|schwach)wind|(zu wenig|kein|zu viel) wind\b|"
    r"(ambient|outdoor|outside) temp|au(ß|ss)entemp|vent (fort|faible)|manque de vent|"
    r"viento (alto|bajo|fuerte)|falta de viento"
)
_BROKEN = r"(fault|error|fail|defe[ck]t|fehler|st[oö]e?rung|d[eé]faut|fallo|implausib)"
_GAUGE = r"(sensor|detector|heat|heiz|system|capteur|de-?ic)"
_NOT_WEATHER = rf"{_GAUGE}.*{_BROKEN}|{_BROKEN}.*{_GAUGE}"
_PART = r"(pitch|yaw|azimut|gear|getriebe|generator|conver|umrichter|brake|bremse|bearing|hydraul)"
# "Pitch error in high wind" is a fault, whoever stopped the turbine and whatever the weather.
_HARM = (
    r"damage|schaden|broken|\bda[nñ]o|crack|\briss|\bleak|\bworn\b|burn[te]|overheat|overtemp|"
    rf"mismatch|\bnot ok\b|{_PART}.*{_BROKEN}|{_BROKEN}.*{_PART}"
)
_REPAIR = (
    r"repair|r[eé]para|riparaz|instandsetz|d[eé]pannage|corrective|troubleshoot|replace|"
    r"exchange\b|tausch\b|wechsel\b|remplacement|sustituci"
)
_RESTRICTION = (
    r"curtail|\bbats?\b|\bbirds?\b|shadow|flicker|noise (stop|curt|reduc|mode)|sector manage|"
    r"negative price|fledermaus|schatten|abregel|einspeisemanagement|eisman|redispatch|bridage|"
    r"chiropt"
)
_WORK = (
    r"maintenance|\bservic|inspe[ck]ti|wartung|entretien|mantenimiento|manutenzione|manuten[cç]|"
    r"onderhoud|technician|retrofit|(software|firmware) update|on[ -]?site|vor ort|sur site"
)
_UNPLANNED = r"repair|repar|corrective|unscheduled|unplanned|out of service|service brake"
_ROUTINE = (
    r"test\b|\btest|unwind|untwist|entdrill|entwind|d[eé]roul|d[eé]torsad|desenroll|lubricat|"
    r"greas|schmier|flush|calibrat|kalibr|start[ -]?up|warm[ -]?up|stand-?by|idling|self[ -]?check"
)

# The first that fits decides. Each has the words that name the cause, and those that rule it out.
_RULES = (
    ("grid", _GRID_IS_DOWN, r"[ _-]side|seitig"),
    ("grid", _GRID, f"{_NOT_THE_GRID}|burn[te]"),
    ("operator", _MANUAL, f"{_NOT_MANUAL}|{_HARM}"),
    ("weather", _WEATHER, f"{_NOT_WEATHER}|{_HARM}"),
    ("operator", _RESTRICTION, f"{_BROKEN}|{_HARM}|volt|charg|{_PART}"),
    ("planned", _WORK, f"{_BROKEN}|{_HARM}|{_UNPLANNED}"),
    ("routine", _ROUTINE, rf"{_BROKEN}|{_HARM}|time-?out|pressure|\blow\b|\bhigh\b|empty|overload"),
)


def cause_in(message: pl.Expr) -> pl.Expr:
    """The cause that the words name, or null. No message is taken to name the turbine itself."""
    return pl.coalesce(
        pl.when(message.str.contains(f"(?i){words}"), ~message.str.contains(f"(?i){unless}")).then(
            pl.lit(cause)
        )
        for cause, words, unless in _RULES
    )


def names_work(message: pl.Expr) -> pl.Expr:
    """Whether the words name service or a repair."""
    return message.str.contains(f"(?i){_WORK}|{_REPAIR}")

"""What a stop's message says of its cause, in the languages in which logs are kept."""

import polars as pl

_GRID_IS_DOWN = (
    r"(grid|mains|utility)[ _-]?(loss|lost|fail|outage|drop|dip|fault|down|trip|error)|"
    r"(loss of|\bno) (the )?(grid|mains)\b|netz(ausfall|fehler|st[oö]e?rung|abschalt)|"
    r"^\W*(over|under|[uü]e?ber|unter)[ -]?(voltage|frequency|spannung|frequenz)(\W+l[123])?\W*$"
)
_GRID = (
    r"\bgrid|\bmains\b|\bnetz|r[eé]seau|\b(de|la) red\b|\bred el[eé]c|\brete\b|\brede\b|"
    r"substation|umspannwerk|subestaci|poste de livraison|power (cut|outage)|blackout|"
    r"\bn(et|ät)(fejl|fel|uitval|udfald|storing)"
)
# A turbine has parts of its own that are named after the grid, and a data network.
_NOT_THE_GRID = (
    r"[cv]onver|inverter|richter|onduleur|inversor|contact|sch(ü|ue)tz|breaker|filt|choke|drossel|"
    r"igbt|fuse|sicherung|sensor|transducer|module|\bfan\b|cool|[ _-]side|seitig|netzteil|"
    r"netzwerk|[ck]omm?uni[ck]|ethernet|bus\b|\bcan\b"
)
_STOP = r"(stop|shut|pause|halt|abschalt|arr[eê]t|parad|\bparo\b|ferm[oa]|paragem)"
_BY_HAND = r"(manual|manuel|\bhand|remot|\bfern|[aà] distance|external|extern\b)"
_MANUAL = (
    rf"{_BY_HAND}\w*[\W_]*(\w+[\W_]+)?{_STOP}|{_STOP}\w*[\W_]+(\w+[\W_]+){{0,3}}"
    rf"({_BY_HAND}|operator|owner|customer|user|scada|keyboard|button|\brcs\b|betreiber|"
    r"request|command)|(operator|owner|customer|user|park master|park control\w*)[\W_]+"
    rf"{_STOP}|manual[\W_]+(brake|yaw|operation|mode)|handbetrieb"
)
# "Stop, manual reset required" is a fault, and so is a broken stop button.
_NOT_MANUAL = r"reset|restart|quitt|requir|fail|defe[ck]t|broken|\bi/?o\b|(by|from) (the )?conver"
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
_NOT_WEATHER = rf"damage|schaden|broken|da[nñ]o|{_GAUGE}.*{_BROKEN}|{_BROKEN}.*{_GAUGE}"
_RESTRICTION = (
    r"curtail|\bbats?\b|\bbirds?\b|shadow|flicker|noise (stop|curt|reduc|mode)|sector manage|"
    r"negative price|fledermaus|schatten|abregel|einspeisemanagement|eisman|redispatch|bridage|"
    r"chiropt"
)
_WORK = (
    r"maintenance|\bservic|inspe[ck]ti|wartung|entretien|mantenimiento|manutenzione|manuten[cç]|"
    r"onderhoud|technician|retrofit|(software|firmware) update|on[ -]?site|vor ort|sur site"
)
_ROUTINE = (
    r"test\b|\btest|unwind|untwist|entdrill|entwind|d[eé]roul|d[eé]torsad|desenroll|lubricat|"
    r"greas|schmier|flush|calibrat|kalibr|start[ -]?up|warm[ -]?up|stand-?by|idling|self[ -]?check"
)

# The first that fits decides. Each has the words that name the cause, and those that rule it out.
_RULES = (
    ("grid", _GRID_IS_DOWN, r"[ _-]side|seitig"),
    ("grid", _GRID, _NOT_THE_GRID),
    ("operator", _MANUAL, _NOT_MANUAL),
    ("weather", _WEATHER, _NOT_WEATHER),
    ("operator", _RESTRICTION, _BROKEN),
    ("planned", _WORK, rf"{_BROKEN}|repair|repar|corrective|unscheduled|unplanned|out of service"),
    ("routine", _ROUTINE, rf"{_BROKEN}|time-?out|pressure|\blow\b|\bhigh\b|empty|overload"),
)


def cause_in(message: pl.Expr) -> pl.Expr:
    """The cause that the words name, or null. No message is taken to name the turbine itself."""
    return pl.coalesce(
        pl.when(message.str.contains(f"(?i){words}"), ~message.str.contains(f"(?i){unless}")).then(
            pl.lit(cause)
        )
        for cause, words, unless in _RULES
    )

"""The words that tell planned work from corrective work."""

import re

from windledger.tasks.ingest.parsing.vocabulary import flag_named, folded

# PM01 to PM03 are the order types that SAP delivers; CM, EM and PM are Maximo's work types.
_CORRECTIVE = re.compile(
    r"\b(cm|em|pm01|bd)\b|correct|korrektiv|curati|un(planned|scheduled|geplant)|au(ss)?erplan|"
    r"unplanm|not planned|nicht geplant|breakdown|emergency|repair|repar|fault|failure|"
    r"stoe?rung|instandsetz|schaden|panne|averia|reactive"
)
_PLANNED = re.compile(
    r"\b(pm|pm02|pm03|pdm|insp|cal)\b|pr[ae]+venti|predicti|planned|scheduled|geplant|planm|"
    r"planifi|programad|wartung|inspe[ck]|prue?fung|\bservice\b|retrofit|upgrade|^maintenance$"
)


def planned_named(text: str) -> bool | None:
    """Whether a sort of work, or a yes or no, means planned work. A planned repair is a repair."""
    words = folded(text).replace("_", " ")
    if _CORRECTIVE.search(words):
        return False
    return True if _PLANNED.search(words) else flag_named(text)

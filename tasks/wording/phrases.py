"""Numbers and lists as findings and notices spell them."""

import math
import re
from collections.abc import Sequence

from windledger.schemas.components import COMPONENTS

# The endings of inputs' keys that do not read as words.
_KEY_ENDINGS = {
    r"mean_speed_ms$": "mean wind speed",
    r"^(prices )?per_mwh$": "price",
    r"mttr_h$": "repair time",
    r"scale_(years|hours)$": "life",
    r"(rated|cut_in|cut_out)_ms$": r"\1 wind speed",
    r"lifetime life$": "life",
    r"_kwh_per_year$": "",
    r"_per_(kwh|mwh|year|month)$|_(kwh|mwh|kw|mw|ms|m|h|years)$": "",
}


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, without an exponent: 0.0123, 24.1, 1,230."""
    if value == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    written = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return written.rstrip("0").rstrip(".") if "." in written else written


def money(value: float, currency: str) -> str:
    if abs(value) >= 1e6:
        return f"{number(value / 1e6)} million {currency}"
    return f"{number(value)} {currency}"


def probability(share: float) -> str:
    """A share of draws. A few hundred draws cannot show that anything is certain."""
    return "above 0.99" if share > 0.99 else "below 0.01" if share < 0.01 else f"{share:.2f}"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * (round(count) != 1)}"


def listed(items: Sequence[str], most: int = 5) -> str:
    """'a, b and c', or with more than `most`, 'a, b and 7 more'."""
    shown = [*items[:most], *[f"{len(items) - most:,} more"] * (len(items) > most)]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def spoken(name: str) -> str:
    """A component or category as a sentence has it."""
    return "shaft and bearing" if name == "shaft_bearing" else name.replace("_", " ")


def input_words(name: str) -> str:
    """An input's key as words: `groups[rotor].investment` becomes `investment (rotor)`."""
    key, _, taken = name.rpartition(": ")
    path = (key or taken).replace("[*]", "")
    path = re.sub(r"\bprices\[(\d+)\]", r"prices[period \1]", path)
    # A position says nothing by itself, and adds nothing to the name of a component.
    is_named = key and taken.partition(" ")[0] in COMPONENTS
    path = re.sub(r"(\w+)s\[(\d+)\]\.", "" if is_named else r"\1s[\1 \2].", path)
    owners = re.findall(r"\[([^\]]*)\]", path)
    path = re.sub(r"^components\.(\w+)\[[^\]]*\]", r"\1", path)
    *parents, last = re.sub(r"\w+\[[^\]]*\]\.", "", path).split(".")
    if key:
        last, owners = taken, [owner for owner in owners if not taken.startswith(owner)]
    else:
        last = " ".join(
            [*(parent for parent in parents if parent not in ("components", "versions")), last]
        )
    for ending, words in _KEY_ENDINGS.items():
        last = re.sub(ending, words, last)
    label = f"{last} ({', '.join(owners)})" if owners else last
    return spoken(label)

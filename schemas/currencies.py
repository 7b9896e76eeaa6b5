"""Currencies as files write them."""

import re

CODES = (
    *("EUR", "GBP", "USD", "CHF", "DKK", "SEK", "NOK", "PLN", "CZK", "HUF", "RON", "BGN", "TRY"),
    *("UAH", "RSD", "CAD", "AUD", "NZD", "BRL", "MXN", "CLP", "ZAR", "INR", "CNY", "JPY", "KRW"),
    "TWD",
)
_SIGNS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "us$": "USD", "r$": "BRL"}
_SIGNS |= {"zł": "PLN", "₹": "INR", "kr.": "kr"}
# Signs that several currencies share. The project's own currency settles them.
SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "MXN", "CLP", "TWD"),
    "kr": ("DKK", "SEK", "NOK"),
    "¥": ("JPY", "CNY"),
}
SPELLINGS = {code.lower(): code for code in CODES} | _SIGNS | {sign: sign for sign in SHARED_SIGNS}
# For Python and Polars alike. Longer spellings come first.
PATTERN = "|".join(map(re.escape, sorted(SPELLINGS, key=len, reverse=True)))
_IN_HEADING = re.compile(rf"(?i)(?<![^\W\d_])[kTM]?({PATTERN})(?:(?![^\W\d_])|(?=[mk]wh))")


def currency_in(heading: str) -> str | None:
    """The currency that a heading such as "Cost (kEUR)" or "€/MWh" names."""
    found = _IN_HEADING.search(re.sub(r"(?<=[a-z])(?=[A-Z]{3})|(?<=[€$£])(?=[km]\b)", " ", heading))
    return SPELLINGS[found[1].lower()] if found else None


def currency_meant(written: str | None, own: str) -> str:
    """The code for what a file wrote, in a project whose currency is `own`."""
    own_code = SPELLINGS.get(own.lower(), own.upper())
    if written is None or written == own_code or own_code in SHARED_SIGNS.get(written, ()):
        return own
    if written in SHARED_SIGNS.get(own_code, ())[:1]:
        return own
    return "USD" if written == "$" else written

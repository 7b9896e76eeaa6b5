"""Published figures for onshore farms, which stand in where the owner has given none."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windledger.models.arrays import Floats
from windledger.models.financing import Number
from windledger.tasks.studies.answering.draws import Draws
from windledger.tasks.studies.life_cycle.reading import Found, Reader

RATES_SOURCE = "the European Central Bank's mean reference rates of 2024, rounded; not opened"
_PER_EURO = {
    **{"EUR": 1.0, "USD": 1.08, "GBP": 0.847, "DKK": 7.46, "SEK": 11.4},
    **{"NOK": 11.6, "PLN": 4.31, "CHF": 0.953, "CAD": 1.48, "AUD": 1.64},
}
_SIGNS = {"€": "EUR", "£": "GBP", "$": "USD"}


@dataclass(frozen=True)
class Published:
    """Drawn over its whole range, with `value` as the median. Money is for a kilowatt."""

    low: float
    value: float
    high: float
    source: str
    currency: str = ""
    year: int = 0

    def found(self, what: str, factor: float = 1.0, unit: str = "", more: str = "") -> Found:
        def draw_all(draws: Draws) -> Floats:
            # The same in every farm: a figure that is too low for one is too low for all.
            shares = (draws.rng(f"published {what}").permutation(draws.count) + 0.5) / draws.count
            return factor * np.interp(shares, (0, 0.5, 1), (self.low, self.value, self.high))

        span = f"{self.low:g} to {self.high:g}" if self.low < self.high else f"{self.value:g}"
        return Found(
            self.value * factor,
            self.value * factor,
            f"{span} {unit}: {self.source}{more}",
            origin="benchmark",
            draw_all=draw_all if self.low < self.high else None,
        )


_WINDGUARD = "Deutsche WindGuard's cost studies of 2019 to 2025, as quoted by others"
YOUNG_OPERATION = Published(44, 47.5, 51, f"all-in, years 1 to 10; {_WINDGUARD}", "EUR", 2025)
OLD_OPERATION = Published(53, 59.5, 66, f"all-in, years 11 to 20; {_WINDGUARD}", "EUR", 2025)
US_OPERATION = Published(
    33, 46, 59, "all-in, recent US plants; abstract of Wiser, Bolinger and Lantz 2019", "USD", 2019
)
DISMANTLING = Published(
    50, 50, 50, "the French dismantling guarantee, in Tazi, Châtelet and Bouzidi 2017", "EUR", 2017
)
DEGRADATION = Published(
    0.0017,
    0.0053,
    0.016,
    "newer and older US plants, and UK plants; abstracts of Hamilton et al. 2020 and of Staffell "
    "and Green 2014",
)
DESIGN_LIFE_YEARS = 20.0
DESIGN_LIFE_SOURCE = "the least design life of IEC 61400-1; the standard was not opened"


def currency_code(currency: str) -> str:
    return _SIGNS.get(currency.strip(), currency.strip().upper())


@dataclass(frozen=True)
class StandIns:
    """Money figures for one turbine, in the project's currency and the money of `first_year`."""

    reader: Reader
    rated_kw: float | None
    first_year: int
    inflation: Number
    rates: Mapping[str, Number]

    def amount(self, name: str, figure: Published) -> Number | None:
        """None without the turbines' rating or an exchange rate."""
        if not self.rated_kw or (rate := self._rate(figure.currency)) is None:
            return None
        found = figure.found(
            f"{name.partition(':')[0]} {figure.currency}",
            self.rated_kw,
            f"{figure.currency} of {figure.year} a kW",
            f"; for {self.rated_kw:,.0f} kW, before conversion and inflation",
        )
        grown = (1 + self.inflation) ** (self.first_year - figure.year)
        return self.reader.take(name, found) * rate * grown

    def _rate(self, currency: str) -> Number | None:
        own = currency_code(self.reader.evidence.currency)
        if currency == own or currency in self.rates:
            return 1.0 if currency == own else self.rates[currency]
        key = f"exchange_rates.{currency}"
        if own not in _PER_EURO:
            self.reader.lacks(key, f"Published figures need a rate from {currency} to {own}.")
            return None
        rate, detail = _PER_EURO[own] / _PER_EURO[currency], f"{own} for one {currency}"
        return self.reader.note(key, rate, f"{detail}: {RATES_SOURCE}", "benchmark")

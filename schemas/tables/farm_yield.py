"""Each farm's long-term yield."""

from windledger.schemas.table import Table, integer, real, share, text

FARM_YIELD = Table(
    "farm_yield",
    "The long-term net energy of each farm's running turbines, from its meter or else its SCADA",
    (
        text("farm", "The wind farm; null for turbines that have none"),
        real("net_mwh_per_year", "Mean net energy, after stops and curtailment", low=0),
        real("p90_one_year_mwh", "What one year's energy exceeds nine times in ten", low=0),
        real("p90_long_term_mwh", "What the long-term mean exceeds nine times in ten", low=0),
        text(
            "basis",
            "The 'meter', or 'scada', which is before the electrical loss",
            choices=("meter", "scada"),
        ),
        real("gross_mwh_per_year", "Mean energy before the known losses", low=0),
        share("loss_share", "Share of that lost to stops and curtailment, as far as known"),
        real("long_term_sd_mwh", "Standard deviation of the long-term mean", low=0),
        real("one_year_sd_mwh", "Standard deviation of one year around that mean", low=0),
        integer("turbines", "Turbines that the energy is for", low=0),
        integer("turbines_measured", "Those that were measured; the others are scaled", low=0),
        integer("months", "Months of production behind it", low=0),
        text("reference_sites", "The weather series that give the long term"),
        integer("reference_years", "Whole years of the longest", low=0),
        share("r_squared", "Share of the months' variance that the best of them explains"),
        text("reason", "Why there is no yield, or why it is not corrected to the long term"),
    ),
    key=("farm",),
)

TABLES = (FARM_YIELD,)

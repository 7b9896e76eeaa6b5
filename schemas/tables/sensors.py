"""The periods in which a measured signal cannot be trusted."""

from windledger.schemas.table import Table, integer, real, text, timestamp

WIND, POWER, DIRECTION = "wind_speed_ms", "power_kw", "wind_direction_deg"
TWIN, TEMPERATURE = "twin_speed_ms", "temperature_c"
PRESSURE, WAVES = "pressure_hpa", "wave_height_m"

SENSOR_FAULTS = Table(
    "sensor_faults",
    "Periods in which a signal was faulty. Its readings stay out of every figure",
    (
        text("kind", "The input table", required=True, choices=("scada", "weather")),
        text("source_id", "The turbine or the weather site", required=True),
        real("height_m", "In a weather series, the height of the rows", low=0),
        text(
            "signal",
            "The input table's column",
            required=True,
            choices=(WIND, TWIN, POWER, DIRECTION, TEMPERATURE, PRESSURE, WAVES),
        ),
        timestamp("started_at", "Start of the first faulty record", required=True),
        timestamp("ended_at", "End of the last", required=True),
        real("hours", "Length of the period", required=True, low=0),
        text(
            "fault",
            "'dead' near zero, 'dragging' below the true wind, 'stuck' on a value, 'iced' if one "
            "of those in frost, or 'frozen' where a logger repeats its last values",
            required=True,
            choices=("dead", "dragging", "stuck", "iced", "frozen"),
        ),
        text("evidence", "What shows it", required=True),
        text("file", "The file with the first faulty record"),
        integer("line", "That record's line"),
    ),
    key=("kind", "source_id", "height_m", "signal", "started_at"),
)

TABLES = (SENSOR_FAULTS,)

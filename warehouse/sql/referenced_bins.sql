-- Each turbine's bins with the reference curve's power at their mean wind. Past the curve's ends
-- it is unknown.
WITH bins AS (
    SELECT *, speed_h / hours AS wind_speed_ms FROM curve_bins
),
pieces AS (
    SELECT turbine_id, wind_speed_ms AS low_ms, power_kw AS low_kw,
           lead(wind_speed_ms) OVER along AS high_ms, lead(power_kw) OVER along AS high_kw
    FROM reference_points
    WINDOW along AS (PARTITION BY turbine_id ORDER BY wind_speed_ms)
)
SELECT bins.* EXCLUDE (wind_speed_ms),
       hours * (low_kw + (high_kw - low_kw) * (wind_speed_ms - low_ms) / (high_ms - low_ms))
           AS reference_kwh
FROM bins
ASOF LEFT JOIN pieces ON bins.turbine_id = pieces.turbine_id AND wind_speed_ms >= low_ms
ORDER BY source, year, bin

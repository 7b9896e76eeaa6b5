WITH used AS (
    SELECT weather.*, hub_height_m, speed_factor
    FROM weather
    JOIN weather_sites AS sites
        ON sites.site = weather.site AND sites.height_m IS NOT DISTINCT FROM weather.height_m
), faulty AS (
    SELECT site, timestamp,
           bool_or(signal = 'wind_speed_ms') AS cup,
           bool_or(signal = 'twin_speed_ms') AS twin,
           bool_or(signal = 'wind_direction_deg') AS vane
    FROM used
    JOIN sensor_faults AS faults
        ON kind = 'weather' AND source_id = site
       AND faults.height_m IS NOT DISTINCT FROM used.height_m
       AND timestamp >= started_at AND timestamp < ended_at
    GROUP BY site, timestamp
), trusted AS (
    SELECT site, timestamp, hub_height_m,
           speed_factor * coalesce(CASE WHEN cup IS NOT TRUE THEN wind_speed_ms END,
                                   CASE WHEN twin IS NOT TRUE THEN twin_speed_ms END) AS wind_speed_ms,
           CASE WHEN vane IS NOT TRUE THEN wind_direction_deg END AS wind_direction_deg
    FROM used
    LEFT JOIN faulty USING (site, timestamp)
)
SELECT * FROM trusted WHERE wind_speed_ms IS NOT NULL

SELECT weather.site, timestamp, hub_height_m, wind_speed_ms * speed_factor AS wind_speed_ms,
       wind_direction_deg
FROM weather
JOIN weather_sites AS sites
    ON sites.site = weather.site AND sites.height_m IS NOT DISTINCT FROM weather.height_m
WHERE weather.wind_speed_ms IS NOT NULL

SELECT scope, scope_id, bin * $width AS bin_ms,
       sum(speed_h) / sum(hours) AS wind_speed_ms,
       sum(energy_kwh) / sum(hours) AS power_kw,
       if(count(reference_kwh) = count(*), sum(reference_kwh) / sum(hours), NULL)
           AS reference_power_kw,
       power_kw - reference_power_kw AS gap_kw,
       sum(hours) AS hours
FROM referenced_bins
JOIN scope_members USING (turbine_id)
WHERE scope IN ('turbine', 'model')
GROUP BY scope, scope_id, bin
HAVING sum(hours) >= $fewest

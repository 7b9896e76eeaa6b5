WITH turbines_own AS (
    SELECT bin_ms, min(power_kw) AS lowest_kw, max(power_kw) AS highest_kw
    FROM measured_power_curves
    WHERE scope = 'turbine' AND scope_id IN (
        SELECT turbine_id FROM scope_members WHERE scope = $scope AND scope_id = $id
    )
    GROUP BY bin_ms
)
SELECT wind_speed_ms, power_kw, reference_power_kw, lowest_kw, highest_kw, hours
FROM measured_power_curves
LEFT JOIN turbines_own USING (bin_ms)
WHERE scope = $scope AND scope_id = $id
ORDER BY bin_ms

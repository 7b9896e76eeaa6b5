SELECT (speed_low_ms + speed_high_ms) / 2 AS speed_ms, probability,
       exp(-pow(speed_low_ms / scale_ms, shape))
       - exp(-pow(speed_high_ms / scale_ms, shape)) AS weibull_probability
FROM wind_states
JOIN wind_fits USING (scope, scope_id)
WHERE scope = $scope AND scope_id = $id
ORDER BY speed_ms

SELECT sector_deg, probability, mean_speed_ms
FROM wind_rose
WHERE scope = $scope AND scope_id = $id
ORDER BY sector_deg

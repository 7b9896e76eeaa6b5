-- With a turbine list, the store holds back rows of other turbines, so the list is the fleet.
WITH named AS (
    SELECT turbine_id FROM turbines
    UNION SELECT turbine_id FROM log_periods
    UNION SELECT source_id FROM source_months WHERE kind <> 'weather'
)
SELECT turbine_id, coalesce(turbines.farm, unlisted.farm) AS farm,
       model, rated_power_kw, hub_height_m, commissioned, decommissioned
FROM named
LEFT JOIN turbines USING (turbine_id)
LEFT JOIN (
    SELECT source_id AS turbine_id, min(farm) AS farm FROM source_months GROUP BY source_id
) AS unlisted USING (turbine_id)

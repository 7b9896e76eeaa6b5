WITH recent AS (  -- the last six years
    SELECT * FROM availability
    WHERE view_name = 'owner'
    QUALIFY month > max(month) OVER () - INTERVAL 72 MONTH
),
least_available AS (
    SELECT turbine_id, count(*) OVER () AS turbines
    FROM recent
    GROUP BY turbine_id
    ORDER BY avg(time_based) NULLS LAST, turbine_id
    LIMIT 40
)
SELECT turbine_id, month, time_based, turbines
FROM recent
JOIN least_available USING (turbine_id)
-- Padding the numbers in names puts T2 before T10.
ORDER BY regexp_replace(regexp_replace(turbine_id, '\d+', '00000\0', 'g'), '0*(\d{6})', '\1', 'g'),
         turbine_id, month

-- Each part's life, cut to the periods in which its failure would have been logged.
WITH marked AS (
    SELECT turbine_id, component, start, "end",
           broke
           -- Logs often book the exchange that follows a failure as maintenance.
           OR EXISTS (
               FROM failures
               WHERE (failures.turbine_id, failures.component) = (own.turbine_id, own.component)
                 AND own.start BETWEEN started_at AND coalesce(ended_at, started_at) + INTERVAL 7 DAY
           ) AS failed,
           -- A replacement takes several stops, often over some days.
           coalesce(start > max("end") OVER earlier + INTERVAL 7 DAY, true) AS is_new
    FROM replacing_stops AS own
    WINDOW earlier AS (
        PARTITION BY turbine_id, component ORDER BY start, "end"
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
replacements AS (
    SELECT turbine_id, component, min(start) AS removed_at, max("end") AS renewed_at,
           bool_or(failed) AS failed
    FROM (
        SELECT *, sum(is_new::INT) OVER (PARTITION BY turbine_id, component ORDER BY start) AS job
        FROM marked
    )
    GROUP BY turbine_id, component, job
),
installed AS (
    SELECT turbine_id, component, commissioned AS installed_at
    FROM fleet, (SELECT DISTINCT component FROM replacements)
    WHERE commissioned IS NOT NULL
    UNION
    SELECT turbine_id, component, renewed_at
    FROM replacements
    JOIN fleet USING (turbine_id)
    WHERE coalesce(removed_at > commissioned, true)
),
lives AS (
    SELECT installed.*, removed_at, failed
    FROM installed
    ASOF LEFT JOIN replacements
        ON replacements.turbine_id = installed.turbine_id
        AND replacements.component = installed.component
        AND removed_at > installed_at
),
periods AS (
    SELECT *, period_end = max(period_end) OVER (PARTITION BY turbine_id) AS is_last FROM exposure
)
SELECT turbine_id, component, installed_at,
       epoch(greatest(period_start, installed_at) - installed_at) / $year AS entry_age_years,
       epoch(least(period_end, removed_at) - installed_at) / $year AS exit_age_years,
       CASE
           WHEN removed_at <= period_end THEN if(failed, 'failed', 'planned')
           WHEN is_last THEN 'running'
           ELSE 'unobserved'
       END AS outcome
FROM lives
JOIN periods USING (turbine_id)
WHERE installed_at <= period_end AND coalesce(removed_at > period_start, true)

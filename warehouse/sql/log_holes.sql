-- Stretches between logs of no stated period that are too long to have been quiet time.
-- Each type of log is judged by its own density: once for a turbine, and once for its whole farm.
WITH named AS (
    SELECT file, member, log_type, period_start, period_end, turbine_id, farm,
           count(*) OVER (PARTITION BY file, member) > 1 AS is_shared
    FROM chosen_logs
    JOIN fleet USING (turbine_id)
    WHERE basis = 'events'
),
farm_logs AS (SELECT DISTINCT * EXCLUDE (turbine_id) FROM named),
-- A turbine with logs of its own may lack some that its neighbours have.
alone AS (SELECT DISTINCT turbine_id, farm, log_type FROM named WHERE NOT is_shared),
logs AS (
    SELECT farm, log_type, NULL AS turbine_id, file, member, period_start, period_end FROM farm_logs
    UNION ALL
    SELECT farm, log_type, turbine_id, file, member, period_start, period_end
    FROM named WHERE NOT is_shared
    UNION ALL
    SELECT alone.farm, alone.log_type, turbine_id, file, member, period_start, period_end
    FROM alone
    JOIN farm_logs AS other
        ON is_shared AND other.log_type = alone.log_type
        AND other.farm IS NOT DISTINCT FROM alone.farm
),
ordered AS (
    SELECT farm, log_type, turbine_id, period_start AS hole_end,
           max(period_end) OVER earlier AS hole_start,
           epoch(hole_end - hole_start) AS gap_s,
           epoch(max(period_end) OVER series - min(period_start) OVER series) AS whole_s,
           sum(active_days) OVER series AS all_days,
           coalesce(max(quiet_s) OVER series, 0) AS longest_quiet_s
    FROM logs
    LEFT JOIN log_activity AS own
        ON own.file = logs.file AND own.member IS NOT DISTINCT FROM logs.member
    WINDOW series AS (PARTITION BY farm, log_type, turbine_id),
           earlier AS (series ORDER BY period_start, period_end
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),
-- A gap is compared with the shorter ones only, so that one hole does not excuse another.
tested AS (
    SELECT *,
           gap_s / (whole_s - sum(gap_s) OVER longer + gap_s) AS share,
           greatest(all_days - 1 - count(*) OVER longer, 0) AS spacings,
           -- The chance of so long a gap among events at random times, at any of these cuts.
           count(*) OVER shorter * pow(greatest(1 - share, 0), spacings) * (1 + spacings * share)
               < $chance
           -- Events come in bursts, so it must also stand out from the log's other quiet spells.
           AND gap_s > $factor * greatest(longest_quiet_s, lag(gap_s) OVER shorter) AS stands_out
    FROM (
        SELECT *, row_number() OVER (ORDER BY gap_s, hole_start) AS place
        FROM ordered WHERE gap_s > 0
    )
    WINDOW shorter AS (PARTITION BY farm, log_type, turbine_id ORDER BY place),
           longer AS (PARTITION BY farm, log_type, turbine_id ORDER BY place DESC)
),
holes AS (
    FROM tested
    QUALIFY bool_or(stands_out) OVER (PARTITION BY farm, log_type, turbine_id ORDER BY place)
)
SELECT DISTINCT fleet.turbine_id, log_type, hole_start, hole_end
FROM holes
JOIN fleet ON fleet.farm IS NOT DISTINCT FROM holes.farm
WHERE coalesce(holes.turbine_id = fleet.turbine_id, true)

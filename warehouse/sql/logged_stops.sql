-- Every stop, with the time until which it kept the turbine down, or null if that is unknown.
WITH newest AS (
    SELECT turbine_id,
           max(started_at) AS last_event,
           max(started_at) FILTER (kind = 'information' AND category = 'full_performance')
               AS last_running
    FROM events
    GROUP BY turbine_id
),
log_ends AS (
    SELECT turbine_id, max(period_end) AS log_end FROM exposure GROUP BY turbine_id
),
states AS (
    SELECT turbine_id, started_at, file
    FROM events
    SEMI JOIN (FROM log_periods WHERE lists_states) USING (turbine_id, file)
),
-- The last state of one export lasts until the first of the next. After more than a week, an
-- export is more likely to be missing.
state_ends AS (
    SELECT states.*, later.started_at AS state_end
    FROM (SELECT DISTINCT * FROM states) AS states
    ASOF JOIN states AS later
        ON states.turbine_id = later.turbine_id AND states.started_at < later.started_at
    WHERE later.started_at <= states.started_at + INTERVAL 7 DAY
),
closed AS (
    SELECT events.* REPLACE (coalesce(ended_at, state_end) AS ended_at)
    FROM events
    LEFT JOIN state_ends USING (turbine_id, started_at, file)
    WHERE kind = 'stop'
),
stops AS (
    SELECT closed.*, log_end,
           -- A stop sets off other messages for a few minutes. Anything later, or any sign of
           -- running, means that its end is merely missing from the log.
           coalesce(
               log_type = 'status' AND ended_at IS NULL AND downtime_h IS NULL
               AND started_at < log_end
               AND last_event <= started_at + INTERVAL 10 MINUTE
               AND coalesce(last_running <= started_at, true),
               false
           ) AS ongoing,
           started_at + to_microseconds(round(least(downtime_h, 1e6) * 3.6e9)::BIGINT) AS stated_end
    FROM closed
    JOIN newest USING (turbine_id)
    LEFT JOIN log_ends USING (turbine_id)
)
SELECT turbine_id, started_at, category, code, message, component, replacement, cost, log_type,
       ongoing, file, member, line,
       coalesce(ended_at, if(downtime_h IS NOT NULL, stated_end, NULL)) AS ended_at,
       CASE WHEN downtime_h IS NOT NULL THEN stated_end WHEN ongoing THEN log_end ELSE ended_at END
           AS down_until
FROM stops
ORDER BY turbine_id, started_at, file, member, line

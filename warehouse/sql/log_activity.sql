-- How busy each log of no stated period is, and its longest spell without any event.
WITH days AS (
    SELECT file, member, log_type, turbine_id, started_at::DATE AS day,
           min(started_at) AS first_at, max(coalesce(ended_at, started_at)) AS last_at
    FROM events
    WHERE file IN (SELECT file FROM log_periods WHERE basis = 'events')
    GROUP BY ALL
),
spells AS (
    SELECT *,
           max(last_at) OVER (
               PARTITION BY file, member ORDER BY first_at, last_at
               ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
           ) AS quiet_from,
           -- A logbook's rows for one turbine within a week are mostly one matter.
           log_type = 'status'
           OR day = min(day) OVER (PARTITION BY turbine_id, log_type, date_trunc('week', day))
               AS is_news
    FROM days
)
SELECT file, member,
       count(DISTINCT day) FILTER (is_news) AS active_days,
       epoch(max(last_at) - min(first_at)) AS whole_s,
       max(epoch(first_at - quiet_from)) AS quiet_s,
       first(quiet_from ORDER BY first_at - quiet_from DESC NULLS LAST, first_at) AS quiet_from
FROM spells
GROUP BY file, member

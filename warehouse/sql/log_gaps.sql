-- Gaps in communication. One without an end lasts until the turbine is heard from again.
WITH marked AS NOT MATERIALIZED (
    SELECT turbine_id, started_at,
           coalesce(
               ended_at,
               if(downtime_h IS NULL, NULL,
                  started_at + to_microseconds(round(least(downtime_h, 1e6) * 3.6e9)::BIGINT))
           ) AS ended_at,
           kind = 'communication'
           OR (kind <> 'stop' AND category IS NOT DISTINCT FROM 'information_unavailable') AS is_gap
    FROM events
),
gaps AS (FROM marked WHERE is_gap),
news AS (
    SELECT turbine_id, started_at
    FROM marked
    WHERE (NOT is_gap OR ended_at IS NOT NULL)
      AND turbine_id IN (SELECT turbine_id FROM gaps WHERE ended_at IS NULL)
)
SELECT gaps.turbine_id, gaps.started_at AS start,
       coalesce(ended_at, news.started_at, TIMESTAMP '9999-01-01') AS "end",
       ended_at IS NULL AS open_ended
FROM gaps
ASOF LEFT JOIN news ON gaps.turbine_id = news.turbine_id AND news.started_at > gaps.started_at

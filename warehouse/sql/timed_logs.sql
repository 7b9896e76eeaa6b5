-- The logs that say how long stops last. Any other would make its turbines look always up.
WITH files AS (
    SELECT file,
           count(ended_at) + count(downtime_h) > 0
           -- A short status log may happen to hold only stops that are still open.
           OR (min(log_type) = 'status' AND count(*) < 3) AS timed
    FROM events
    WHERE kind = 'stop'
    GROUP BY file
)
SELECT log_periods.*
FROM log_periods
LEFT JOIN files USING (file)
-- A file without stops of its own is taken to be like the others of its type.
WHERE coalesce(
    timed,
    log_type NOT IN (SELECT log_type FROM log_periods JOIN files USING (file) WHERE NOT timed)
)

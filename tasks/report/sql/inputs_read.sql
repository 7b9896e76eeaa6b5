WITH loaded AS (
    SELECT kind, count(*) AS files, sum(rows_loaded) AS records
    FROM files
    WHERE rows_loaded > 0
    GROUP BY kind
),
covered AS (
    SELECT kind, min(month) AS first_month, max(month) AS last_month, avg(coverage) AS coverage
    FROM data_quality
    WHERE coverage > 0
    GROUP BY kind
)
SELECT * FROM loaded
LEFT JOIN covered USING (kind)
ORDER BY records DESC, kind

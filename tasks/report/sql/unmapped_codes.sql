SELECT code, message, failures, failure_downtime_h
FROM unmapped_codes
WHERE failures > 0
ORDER BY rank
LIMIT 5

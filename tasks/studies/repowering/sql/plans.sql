WITH due AS (
    SELECT study, strategy, count(*) FILTER (status = 'overdue') AS overdue,
           min(due_date) FILTER (status = 'upcoming') AS next_due
    FROM repowering_due_dates
    WHERE status IN ('overdue', 'upcoming')
    GROUP BY study, strategy
)
SELECT strategy, repower_age_years, cost_per_year, availability, probability_best,
       overdue, next_due, reason
FROM repowering_results
LEFT JOIN (SELECT study, subject AS strategy, probability_best FROM study_decisions WHERE recommended)
    USING (study, strategy)
LEFT JOIN due USING (study, strategy)
WHERE study = $study
ORDER BY cost_per_year NULLS LAST, strategy

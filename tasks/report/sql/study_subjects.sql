SELECT s.scope_id, s.recommendation, s.probability_best, k.input AS most_worth_knowing,
    s.finding, s.message
FROM studies AS s
LEFT JOIN study_unknowns AS k ON k.study = s.study AND k.rank = 1
WHERE starts_with(s.study, $study || '/')
ORDER BY s.study

SELECT if(subject IS NULL, scenario, scenario || ', ' || subject) AS scenario,
       recommendation, measure, value
FROM study_scenarios
WHERE study = $study
  AND measure IN $measures
-- The study's overall result; where it has none, that of each of its strategies.
QUALIFY subject IS NULL OR count(subject) OVER () = count(*) OVER ()
ORDER BY list_position($measures, measure), subject, study_scenarios.scenario <> 'base', scenario

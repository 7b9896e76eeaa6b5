SELECT if(subject IS NULL, scenario, scenario || ', ' || subject) AS scenario,
       recommendation, measure, value
FROM study_scenarios
WHERE study = $study
  AND measure IN ('npv', 'cost', 'annual_cost', 'cost_per_year', 'lcoe_per_mwh')
-- The study's overall result; where it has none, that of each of its strategies.
QUALIFY subject IS NULL OR count(subject) OVER () = count(*) OVER ()
ORDER BY measure = 'lcoe_per_mwh', subject, study_scenarios.scenario <> 'base', scenario

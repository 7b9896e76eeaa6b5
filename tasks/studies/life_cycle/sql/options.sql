SELECT option, year, npv
FROM life_cycle_options
WHERE study = $study
ORDER BY option <> 'run', option, year

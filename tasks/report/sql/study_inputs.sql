SELECT input, value, value_text, low, high, origin, detail
FROM study_inputs
WHERE study = $study
ORDER BY origin DESC, input

SELECT discount_rate, deciding, year, cumulative_npv
FROM cms_cash_flows
JOIN cms_results USING (study, discount_rate)
WHERE study = $study
ORDER BY deciding DESC, discount_rate, year

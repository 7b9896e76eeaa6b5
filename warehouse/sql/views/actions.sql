-- Two studies may give the same advice, and then the more cautious one stands.
WITH advised AS (
    FROM study_actions
    QUALIFY row_number() OVER (
        PARTITION BY farm, turbine_id, action ORDER BY value_per_year, study
    ) = 1
),
-- What an action on a part's faults wins, a study of that part cannot win again.
overlapping AS (
    SELECT advised.*,
           (
               SELECT coalesce(sum(own.value_per_year), 0)
               FROM operating_actions AS own
               WHERE own.farm = coalesce(advised.farm, own.farm)
                 AND coalesce(own.turbine_id = advised.turbine_id, true)
                 AND list_contains(string_split(advised.components, '|'), own.component)
           ) AS claimed
    FROM advised
),
listed AS (
    FROM operating_actions
    UNION ALL BY NAME
    SELECT farm, turbine_id, action, study, 'study' AS kind,
           value_per_year - claimed AS value_per_year,
           value_low - claimed AS value_low,
           value_high - claimed AS value_high,
           concat(
               evidence,
               CASE WHEN claimed > 0 THEN ' What other actions win on these parts is taken off.' END
           ) AS evidence
    FROM overlapping
    WHERE value_per_year > claimed
)
SELECT row_number() OVER (
           ORDER BY value_per_year DESC NULLS LAST, energy_mwh_per_year DESC NULLS LAST,
                    downtime_h_per_year DESC NULLS LAST, farm, turbine_id, action
       ) AS rank,
       *
FROM listed
ORDER BY rank

-- Downtime that no neighbour saw is taken to be common in the same proportion as the rest.
WITH by_category AS (
    SELECT scope, scope_id, view_name, category,
           sum(compared_h ORDER BY turbine_id) AS compared_h,
           sum(common_h ORDER BY turbine_id) AS common_h
    FROM common_by_category
    JOIN scope_members USING (turbine_id)
    GROUP BY ALL
),
summed AS (
    SELECT scope, scope_id, view_name,
           sum(compared_h ORDER BY category) AS compared_h,
           sum(common_h ORDER BY category) AS common_h,
           first(category ORDER BY common_h DESC, category) FILTER (common_h > 0) AS main_category
    FROM by_category
    GROUP BY ALL
),
whole AS (
    SELECT scope, scope_id, view_name, time_based, unavailable_h
    FROM availability_rollup
    WHERE year IS NULL
),
judged AS (
    SELECT scope, scope_id, view_name, time_based, main_category, role = 'unavailable' AS counts_grid,
           if(unavailable_h > 0, least(coalesce(compared_h, 0) / unavailable_h, 1), NULL)
               AS compared_share,
           CASE WHEN time_based IS NULL THEN 'the availability is unknown'
                WHEN compared_share < $enough
                THEN 'too little of the downtime can be compared with another turbine of the farm'
           END AS reason,
           if(reason IS NULL, 1 - (1 - time_based) * coalesce(common_h / nullif(compared_h, 0), 0), NULL)
               AS common_availability
    FROM whole
    LEFT JOIN summed USING (scope, scope_id, view_name)
    JOIN view_roles USING (view_name)
    WHERE category = 'out_of_electrical_specification'
)
SELECT * REPLACE (if(reason IS NULL, main_category, NULL) AS main_category),
       if(common_availability > 0, least(time_based / common_availability, 1), NULL)
           AS independent_availability
FROM judged

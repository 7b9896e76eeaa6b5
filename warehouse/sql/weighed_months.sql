-- What each month adds to figures over several. SCADA has most gaps in the worst months, so a month
-- worse than the turbine's known ones stays in if its loss is known. Its running hours without
-- SCADA then get the turbine's mean running power.
WITH compared AS (
    SELECT *,
           sum(known_kwh) OVER own / nullif(sum(running_power_h) OVER own, 0) AS running_kw,
           coalesce(
               sum(unavailable_h + limited_h) FILTER (energy_is_known) OVER own
               / nullif(sum(counted_h) FILTER (energy_is_known) OVER own, 0),
               'infinity'
           ) AS usual_share,
           is_recorded AND is_valued AND NOT is_measured AND running_kw IS NOT NULL
           AND unavailable_h + limited_h > usual_share * counted_h AS is_filled
    FROM judged_months
    WINDOW own AS (PARTITION BY turbine_id, view_name)
)
SELECT turbine_id, view_name, year(month) AS year, service_h, failures, untimed_failures,
       -- A month with a failure of unknown length is time without information.
       if(untimed, 0, coverage) AS coverage,
       if(untimed, 0, counted_h) AS counted_h,
       if(untimed, 0, unavailable_h) AS unavailable_h,
       if(is_filled, greatest(known_kwh + unmeasured_h * running_kw, 0), produced_kwh)
           AS produced_kwh,
       if(is_filled, lost_kwh, lost_energy_kwh) AS lost_kwh,
       if(is_filled, limited_kwh, curtailed_kwh) AS curtailed_kwh,
       CASE WHEN energy_is_known THEN counted_h WHEN is_filled THEN counted_h - unmeasured_h ELSE 0 END
           AS energy_h,
       running_power_h, unvalued_h,
       is_recorded AND NOT is_valued AS hides_loss
FROM compared

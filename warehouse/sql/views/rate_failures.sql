SELECT scope, scope_id, unnest([component, 'all']) AS component,
       failure_id, turbine_id, started_at, downtime_h, message, file, member, line
FROM failures
JOIN scope_members USING (turbine_id)

SELECT subsystem, item, cost AS amount
FROM topology_costs
WHERE study = $study AND cost <> 0
ORDER BY cost DESC, subsystem, item

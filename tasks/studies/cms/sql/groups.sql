SELECT group_name, npv AS amount
FROM cms_groups
WHERE study = $study AND npv <> 0
ORDER BY group_name = 'shared', npv DESC

WITH listed AS (
    SELECT database_name, schema_name, table_name AS name, comment FROM duckdb_tables()
    UNION ALL
    SELECT database_name, schema_name, view_name, comment FROM duckdb_views() WHERE NOT internal
)
SELECT if(schema_name = 'main', name, schema_name || '.' || name) AS name, comment AS holds
FROM listed
WHERE database_name = current_database()
ORDER BY schema_name <> 'main', name

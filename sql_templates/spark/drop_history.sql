DROP VIEW IF EXISTS :view;
-- The history is kept. To delete this monitor's part of it, or all monitors':
-- ALTER TABLE :history DROP PARTITION (monitor = :monitor);
-- DROP TABLE :history;

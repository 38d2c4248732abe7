--- The stage_ scripts run only in sqlstab's private, in-memory database.
CREATE TABLE :staged (:columns)

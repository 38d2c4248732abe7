"""Builds SQL from sql_templates/. Nothing here opens a connection."""

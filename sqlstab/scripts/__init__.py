"""SQL that is printed for a DBA, and never run by sqlstab."""

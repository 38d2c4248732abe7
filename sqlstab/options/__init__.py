"""Every option, declared once for the command line, Python and config files."""

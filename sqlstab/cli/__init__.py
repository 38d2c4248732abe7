"""The command line. It converts arguments and calls the library."""

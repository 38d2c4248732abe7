"""Decisions from counts. Nothing here knows SQL."""

"""A GTFS feed as a stations table and the facts for a scenario."""

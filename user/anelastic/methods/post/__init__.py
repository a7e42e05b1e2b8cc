"""Q from stacked and migrated data, with or without horizons."""

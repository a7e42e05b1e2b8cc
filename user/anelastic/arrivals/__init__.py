"""Step 1 of every method: usable traces, and their arrivals found, aligned and cut out."""

"""The spectral-ratio core: pairs of arrivals → a weighted log-ratio surface → 1/Q."""

"""Windows, time-frequency transforms and the τ-p transform."""

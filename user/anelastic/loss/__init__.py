"""Step 2 of every method: from arrivals to t* with a covariance. docs/model.md has the model."""

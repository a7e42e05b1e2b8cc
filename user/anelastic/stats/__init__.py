"""Step 3 of every method: one weighted fit, terms for what data share, and tests of misfit."""

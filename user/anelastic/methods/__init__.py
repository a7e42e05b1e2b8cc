"""The methods: which arrivals each compares, and its design matrix."""

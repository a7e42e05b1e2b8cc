"""Installing into Madagascar. This runs under its Python, so it needs no third-party package."""

"""The public Python calls: they take arrays or files, and hand them to the numerical packages."""

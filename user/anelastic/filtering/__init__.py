"""Forward and inverse Q filters."""

"""Following one reflection across a gather, from a rough start to smooth times and slopes."""

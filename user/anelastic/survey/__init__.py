"""Whole surveys: gathers in blocks, on all cores or a cluster, in flat memory, with resumption."""

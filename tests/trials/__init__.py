"""The proving ground: random earths and nuisances, and how each estimator fares on them.

A module named `on_<method>.py` lists its `SCENARIOS`. Their data must come from code that shares
nothing with the estimators' model; the estimators are called through the public interface.
"""

"""Causal graphs from tables."""

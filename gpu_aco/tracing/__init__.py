"""Runs one rider's colony as a search would, and records each iteration."""

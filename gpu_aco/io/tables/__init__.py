"""Reads CSV files, workbooks and frames into typed columns."""

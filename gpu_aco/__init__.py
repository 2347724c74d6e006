"""Ride matching with transfers for large fleets."""

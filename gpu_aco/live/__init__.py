"""A plan that stays in memory through the day."""

"""The search as a whole: set-up, waves, workers, stopping, and the plan that results."""

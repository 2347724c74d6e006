"""Finds, by place and time, the few cars that matter to a rider, and lays the routes out for the ants."""

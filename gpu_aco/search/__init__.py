"""Which journeys to book? The wave loop, ruin and recreate, cooling, stopping and the paper's method."""

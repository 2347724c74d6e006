"""Plain data: the problem, the plan and their errors."""

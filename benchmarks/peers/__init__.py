"""Other solvers, set to our problem as well as each can take it. None of them offers transfers.

Each adapter has `solve(task, seconds, threads) -> Tours`.
"""

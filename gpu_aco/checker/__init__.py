"""The rules again, from scratch. Nothing here shares logic with the solver."""

"""Routes as arrays, and the compiled work on them: schedules, insertion, ruin and recreate."""

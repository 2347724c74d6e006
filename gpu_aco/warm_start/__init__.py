"""Goes on from an earlier plan.

earlier_plan.py takes the plan in, matching.py finds its journeys in the routes, and restoring.py puts them
there. After the search, finishing.py times the routes by promised_times.py, and next_plan.py makes the plan.
"""

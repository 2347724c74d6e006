"""Between a problem, its routes and a plan: bookings in, plans and reasons out."""

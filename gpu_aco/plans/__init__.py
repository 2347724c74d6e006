"""Between a Plan and the routes: bookings and initial plans in, plans and reasons out."""

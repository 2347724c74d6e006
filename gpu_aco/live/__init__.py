"""The live plan: quotes, bookings, the clock and the fleet, through a day."""

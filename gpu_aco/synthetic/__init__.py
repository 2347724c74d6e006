"""Seeded instances of any size. Start at `instance.generate`."""

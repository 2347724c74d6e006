"""Which journeys might this rider take? Direct rides, the colony's journeys and the exact search."""

"""Routes on the line A to F, with the means to edit and read them by name."""

import numpy as np

from gpu_aco.roads.roads import build_roads
from gpu_aco.routes.booking import book_one
from gpu_aco.routes.build import BuildOptions, build_routes
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.past import courses, drive_on, hold_departures, make_stops
from gpu_aco.routes.stops import stops_ahead
from gpu_aco.routes.windows import admit


class NamedRoutes:
    def __init__(self, problem):
        self.problem, self.roads = problem, build_roads(problem.network)
        self.routes, _ = build_routes(problem, self.roads, BuildOptions(has_positions=True))
        self.fleet = open_fleet(self.routes, self.roads.oracle())

    def itinerary(self, *steps):
        """From the ids of vehicles and hubs in turn."""
        names = self.problem.vehicles.id, self.problem.network.id
        return np.array([names[place % 2].index(step) for place, step in enumerate(steps)], np.int32)

    def rows(self, *riders):
        return np.array([self.problem.riders.id.index(name) for name in riders], np.int64)

    def book(self, rider, *steps, **options):
        return book_one(self.fleet, self.rows(rider)[0], self.itinerary(*steps), **options)

    def route(self, vehicle):
        """The node, earliest time and latest time of each stop from the vehicle's start on."""
        stops = self.routes.stops[
            stops_ahead(self.routes, self.routes.vehicles["start"][self.itinerary(vehicle)[0]])
        ]
        return [(self.problem.network.id[stop["node"]], stop["early"], stop["late"]) for stop in stops]

    def advance(self, now):
        """By the earliest schedule."""
        everyone, times = np.arange(len(self.routes.vehicles)), self.routes.stops["early"].copy()
        make_stops(self.fleet, everyone, times <= now, times)
        drive_on(self.fleet, self.roads, courses(self.fleet, everyone), now)
        hold_departures(self.fleet, everyone, now)
        admit(self.fleet, everyone, times, 0.0)

    def records(self):
        """All that an edit may change, but for the marks of the undo log."""
        arrays = self.routes.stops[self.routes.stops["vehicle"] >= 0], self.routes.vehicles
        ignored = "logged", "padding"
        return [each[[name for name in each.dtype.names if name not in ignored]].tolist() for each in arrays]

"""PyVRP, with riders as optional shipments. Its search uses one core."""

import pyvrp
from pyvrp.search import NeighbourhoodParams
from pyvrp.stop import MaxRuntime

from benchmarks.peers.task import Request, Task, Tours, Visit


def solve(task: Task, seconds: float, threads: int) -> Tours:
    """Three defaults are changed in PyVRP's favour.

    Penalties are raised to match the prizes, or it would pay to be late. The search starts from empty routes,
    as it may never repair random ones. And a wider neighbourhood serves more riders.
    """
    places = range(len(task.distances))
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[],
        depots=[pyvrp.Depot(place) for place in places],
        vehicle_types=[
            pyvrp.VehicleType(
                capacity=[car.seats],
                start_depot=car.origin,
                end_depot=car.destination,
                tw_early=car.start,
                tw_late=car.end,
                profile=car.profile,
            )
            for car in task.cars
        ],
        distance_matrices=[task.distances] * len(task.durations),
        duration_matrices=task.durations,
        shipments=[_shipment(task, request) for request in task.requests],
    )
    params = pyvrp.SolveParams(
        penalty=pyvrp.PenaltyParams(max_penalty=4.0 * max(map(task.prize, task.requests))),
        neighbourhood=NeighbourhoodParams(num_neighbours=200),
    )
    empty = pyvrp.Solution(data, [])
    best = pyvrp.solve(
        data, MaxRuntime(seconds), collect_stats=False, params=params, initial_solution=empty
    ).best
    return {
        task.cars[route.vehicle_type()]: [
            Visit(task.requests[activity.idx], activity.is_pickup())
            for activity in route
            if activity.is_shipment()
        ]
        for route in best.routes()
    }


def _shipment(task: Task, request: Request) -> pyvrp.Shipment:
    return pyvrp.Shipment(
        request.origin,
        request.destination,
        *request.pickup,
        request.service,
        *request.dropoff,
        request.service,
        amount=[request.seats],
        prize=task.prize(request),
        required=False,
    )

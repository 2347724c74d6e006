"""VROOM, with class 1 at its highest priority."""

import vroom

from benchmarks.peers.task import Task, Tours, Visit


def solve(task: Task, seconds: float, threads: int, level: int) -> Tours:
    """It runs to its own end, which the exploration `level` sets. A time limit would cut it short."""
    model = vroom.Input()
    for profile, durations in enumerate(task.durations):
        model.set_durations_matrix(str(profile), durations)
    for index, car in enumerate(task.cars):
        shift = vroom.TimeWindow(car.start, car.end)
        model.add_vehicle(
            vroom.Vehicle(
                index, car.origin, car.destination, str(car.profile), [car.seats], time_window=shift
            )
        )
    for index, request in enumerate(task.requests):
        pickup, dropoff = (
            vroom.ShipmentStep(
                index, place, default_service=request.service, time_windows=[vroom.TimeWindow(*window)]
            )
            for place, window in ((request.origin, request.pickup), (request.destination, request.dropoff))
        )
        priority = 100 if request.first_class else 1
        model.add_shipment(pickup, dropoff, vroom.Amount([request.seats]), priority=priority)
    solution = model.solve(exploration_level=level, nb_threads=threads)
    return {
        task.cars[route["vehicle"]]: [
            Visit(task.requests[step["id"]], step["type"] == "pickup") for step in route["steps"][1:-1]
        ]
        for route in solution.to_dict()["routes"]
    }

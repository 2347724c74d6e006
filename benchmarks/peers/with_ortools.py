"""OR-Tools' routing solver: cheapest insertion, then guided local search. It uses one core."""

from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.task import Task, Tours, Visit


def solve(task: Task, seconds: float, threads: int) -> Tours:
    """Nodes 2i and 2i + 1 are the ends of request i. After them comes a node for each place that cars use."""
    visits = [Visit(request, boards) for request in task.requests for boards in (True, False)]
    depots = sorted({place for car in task.cars for place in (car.origin, car.destination)})
    depot = {place: node for node, place in enumerate(depots, len(visits))}
    starts, ends = [depot[car.origin] for car in task.cars], [depot[car.destination] for car in task.cars]
    manager = pywrapcp.RoutingIndexManager(len(visits) + len(depots), len(task.cars), starts, ends)
    model = pywrapcp.RoutingModel(manager)

    places = [request.origin if boards else request.destination for request, boards in visits] + depots
    between, idle = np.ix_(places, places), [0] * len(depots)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(task.distances[between].tolist()))
    service = np.array([request.service for request, _ in visits] + idle)[:, None]
    transits = [
        model.RegisterTransitMatrix((matrix[between] + service).tolist()) for matrix in task.durations
    ]
    by_car = [transits[car.profile] for car in task.cars]
    model.AddDimensionWithVehicleTransits(by_car, task.horizon, task.horizon, False, "time")
    changes = [request.seats if boards else -request.seats for request, boards in visits] + idle
    seats = [car.seats for car in task.cars]
    model.AddDimensionWithVehicleCapacity(model.RegisterUnaryTransitVector(changes), 0, seats, True, "load")
    _constrain(task, model, manager)

    solution = model.SolveWithParameters(_parameters(seconds))
    tours: Tours = {}
    for vehicle, car in enumerate(task.cars if solution else []):
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            tours.setdefault(car, []).append(visits[manager.IndexToNode(index)])
    return tours


def _constrain(task: Task, model: Any, manager: Any) -> None:
    time = model.GetDimensionOrDie("time").CumulVar
    for vehicle, car in enumerate(task.cars):
        time(model.Start(vehicle)).SetMin(car.start)
        time(model.End(vehicle)).SetMax(car.end)
        model.SetVehicleUsedWhenEmpty(True, vehicle)
    for number, request in enumerate(task.requests):
        on, off = manager.NodeToIndex(2 * number), manager.NodeToIndex(2 * number + 1)
        time(on).SetRange(*request.pickup)
        time(off).SetRange(*request.dropoff)
        model.AddPickupAndDelivery(on, off)
        model.solver().Add(model.VehicleVar(on) == model.VehicleVar(off))
        model.AddDisjunction([on], task.prize(request))
        model.AddDisjunction([off], task.prize(request))


def _parameters(seconds: float) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(int(seconds * 1000))
    return parameters

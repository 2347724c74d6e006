"""Where an earlier plan last had each vehicle under way, and where it was heading."""

import numpy as np

from gpu_aco.model.plan import Plan, Stop
from gpu_aco.model.problem import Problem, alighting_times
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.past import Course
from gpu_aco.warm_start.earlier_plan import clock_of
from gpu_aco.warm_start.matching import node_numbers
from gpu_aco.warm_start.promised_times import PromisedTimes, last_made, tolerance


def as_last_seen(problem: Problem, frame: Frame, times: PromisedTimes, course: Course, plan: Plan) -> Course:
    """Each vehicle's course as the plan has it. Riders who are gone still count for that."""
    node_of, found = node_numbers(problem.network), []
    row_of, alighting = {name: row for row, name in enumerate(problem.riders.id)}, alighting_times(problem)
    listed, seen = {route.id: route.stops for route in plan.vehicles}, clock_of(plan)
    margin = tolerance(times.shown)
    for row, heading in zip(
        frame.vehicle_rows[course.vehicles].tolist(), course.heading.tolist(), strict=True
    ):
        name = problem.vehicles.id[row]
        stops, position = [stop for stop in listed[name] if stop.node in node_of], plan.positions.get(name)
        if (
            (rest := plan.breaks.get(name))
            and rest.node in node_of
            and stops[0].time <= rest.time < stops[-1].time
        ):
            stops = sorted([*stops, Stop(*rest, "break")], key=lambda stop: stop.time)
        made = sum(stop.time <= last_made(times.now) for stop in stops)
        last, heading = stops[made - 1], node_of[stops[made].node] if made < len(stops) else heading
        ends = last.time + problem.vehicles.break_duration[row] * (last.action == "break")
        if last.rider in row_of:
            ends += (problem.riders.service_time if last.action == "board" else alighting)[row_of[last.rider]]
        is_current = position and last.time <= last_made(seen) and position.time >= ends - margin
        if position and is_current and position.node in node_of:
            found.append((node_of[position.node], position.time, max(position.time, seen), heading))
        else:
            found.append((node_of[last.node], ends, ends, heading))
    node, reached, leaves, heading = np.array(found).reshape(-1, 4).T
    return Course(
        course.vehicles,
        node.astype(int),
        times.reading_of(reached),
        times.reading_of(leaves),
        heading.astype(int),
    )

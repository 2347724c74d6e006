// The rides that a rider aboard a vehicle can take: see gpu_aco/colony/rides.py.
//
// Unlike the CPU, a warp weighs a nest's rides again for each ant. That keeps a rider's memory small.

struct Leg {
    int direction;
    int segment;
    int location;
    float time;
    float onward;
    float spent;
};

struct Ride {
    int point;
    int hub;
    float arrival;
    float closing;  // minus the latest time to leave the hub
    float detour;   // weighted
    float spent;
};

DEVICE int vehicle_slot(int vehicle) { return vehicle % VEHICLE_SLOTS; }

DEVICE int hub_slot(const TransferGraph& graph, int direction, int hub) {
    return VEHICLE_SLOTS + direction * (int)graph.times.width + hub;
}

DEVICE float time_to_go(const TransferGraph& graph, const Request& request, int direction, int landmark) {
    return fminf(graph.times[1 - direction][request.home[1 - direction]][landmark] * graph.best_pace, graph.far);
}

// The nests of both directions are numbered together.
DEVICE Leg leg_of_nest(const Batch& batch, int rider, int nest) {
    const Nests& nests = batch.nests;
    const int direction = nest >= batch.rules.nests, column = nest - direction * batch.rules.nests;
    return {direction,
            nests.segment[rider][direction][column],
            batch.requests[rider].home[direction],
            nests.time[rider][direction][column],
            nests.onward[rider][direction][column],
            batch.rules.detour_weight * nests.detour[rider][direction][column]};
}

// The points of a leg's rides, as far along its route as the vehicle has room.
DEVICE Window ride_window(const Batch& batch, const Request& request, const Leg& leg, unsigned bits) {
    const Records<Segment>& segments = batch.graph.segments;
    const int step = 1 - 2 * leg.direction, vehicle = segments[leg.segment].vehicle;
    int last = leg.segment;
    while (segments[last + step].vehicle == vehicle && segments[last + step].free >= request.demand) last += step;
    const int first = segments[min(leg.segment, last)].first_point;
    return window(first, segments[max(leg.segment, last)].end_point, batch.rules.edges, bits);
}

DEVICE Window nest_window(const Batch& batch, const Request& request, const Leg& leg, int nest) {
    return ride_window(batch, request, leg, draw(draw(request.key, (unsigned)WINDOW_STREAM), nest));
}

DEVICE Ride ride_to(const Batch& batch, const Leg& leg, int point) {
    const TransferGraph& graph = batch.graph;
    const TransferPoints& points = graph.points;
    const Segment& segment = graph.segments[leg.segment];
    const int direction = leg.direction, hub = points.hub[point];
    float arrival;
    if (segment.first_point <= point && point < segment.end_point) {
        arrival = leg.time + fminf(graph.times[direction][leg.location][hub] * segment.pace, graph.far);
    } else {
        const float lag = leg.time + (leg.onward - segment.clock[direction]);
        arrival = fmaxf(points.earliest[direction][point], lag + points.clock[direction][point]);
    }
    const float detour = batch.rules.detour_weight * points.detour[point];
    const float spent = leg.spent + (arrival - leg.time) + detour;
    return {point, hub, arrival, points.earliest[1 - direction][point], detour, spent};
}

// The heuristic weight; REFUSED if the ride is not allowed.
DEVICE int weigh_ride(const Batch& batch, const Request& request, const Leg& leg, const Ride& ride) {
    const float to_go = time_to_go(batch.graph, request, leg.direction, ride.hub);
    const bool allowed = ride.arrival + request.service + ride.closing <= 0.0f &&
                         ride.arrival + batch.graph.bound_share * to_go <= request.deadline[leg.direction] &&
                         ride.hub != request.home[FORWARD] && ride.hub != request.home[BACKWARD] &&
                         ride.hub != leg.location;
    const float effort = (ride.arrival - leg.time) + batch.rules.remaining_weight * to_go + ride.detour;
    return allowed ? heuristic_weight(batch.rules, effort, request.least_time) : REFUSED;
}

DEVICE unsigned slice_bit(const Request& request, int direction, float time) {
    const float place = ((direction == FORWARD ? time : -time) - request.opens[FORWARD]) * request.per_slice;
    return 1u << (int)fminf(fmaxf(place, 0.0f), SLICES - 1);
}

// When the rider could be waiting at the end of a ride.
DEVICE unsigned slices(const Request& request, int direction, const Ride& ride) {
    const float soonest = ride.arrival + (request.min_wait + request.service) * 0.5f;
    const float latest = (request.max_wait - request.service) * 0.5f - ride.closing;
    const unsigned one = slice_bit(request, direction, soonest), another = slice_bit(request, direction, latest);
    return max(one, another) - min(one, another) + max(one, another);
}

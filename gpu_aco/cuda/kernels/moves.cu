// An ant's choices: see gpu_aco/colony/moves.py. Every lane of its warp gets the same answer.

// The vehicles or the hubs that an ant has used. All indices are constants, so it stays in registers.
struct TabuList {
    int values[MAX_LEGS - 1];

    DEVICE TabuList() {
#pragma unroll
        for (int each = 0; each < MAX_LEGS - 1; ++each) values[each] = NONE;
    }

    DEVICE void add(int value) {
#pragma unroll
        for (int each = MAX_LEGS - 2; each > 0; --each) values[each] = values[each - 1];
        values[0] = value;
    }

    DEVICE bool has(int value) const {
        bool found = false;
#pragma unroll
        for (int each = 0; each < MAX_LEGS - 1; ++each) found |= values[each] == value;
        return found;
    }
};

DEVICE int vehicle_weight(const Batch& batch, int rider, int vehicle) {
    return pheromone_weight(batch.rules, batch.space.pheromone[rider][vehicle_slot(vehicle)]);
}

// A column of the direction's nests.
DEVICE int choose_nest(const Batch& batch, int rider, int direction, unsigned bits) {
    const Request& request = batch.requests[rider];
    const Rules& rules = batch.rules;
    int best = NO_SCORE;
    for (int column = lane(); column < batch.nests.size[rider][direction]; column += WARP) {
        const Leg leg = leg_of_nest(batch, rider, direction * rules.nests + column);
        const Segment& segment = batch.graph.segments[leg.segment];
        const int heading = segment.heading[direction];
        const float to_go = heading == NONE ? 0.0f : time_to_go(batch.graph, request, direction, heading);
        const int weight = heuristic_weight(rules, leg.spent + rules.remaining_weight * to_go, request.least_time);
        best = max(best, ranked(rules, weight + vehicle_weight(batch, rider, segment.vehicle), bits, column));
    }
    return winner(best);
}

// A column of the window.
DEVICE int choose_ride(const Batch& batch, int rider, const Leg& leg, Window rides, const TabuList& hubs,
                       unsigned bits) {
    const Request& request = batch.requests[rider];
    const Rules& rules = batch.rules;
    int best = NO_SCORE;
    for (int column = lane(); column < rides.count; column += WARP) {
        const Ride ride = ride_to(batch, leg, rides.first + column);
        const int weight = weigh_ride(batch, request, leg, ride);
        if (weight == REFUSED || hubs.has(ride.hub)) continue;
        int pheromone = batch.space.pheromone[rider][hub_slot(batch.graph, leg.direction, ride.hub)];
        if (batch.space.marked[rider][1 - leg.direction][ride.hub] & slices(request, leg.direction, ride))
            pheromone += rules.trail_pheromone;
        best = max(best, ranked(rules, weight + pheromone_weight(rules, pheromone), bits, column));
    }
    return winner(best);
}

struct Meeting {
    int segment;  // of the trail's nest; NONE if no trail is allowed
    float added;  // to the trip time
};

// The order of a hub's list depends on the order of the warps, but the best score in it does not.
DEVICE Meeting choose_trail(const Batch& batch, int rider, int direction, const Ride& ride,
                            const TabuList& vehicles, unsigned bits) {
    const Request& request = batch.requests[rider];
    const Workspace& space = batch.space;
    const float opens = ride.arrival + request.min_wait, last_alighting = -ride.closing - request.service;
    Meeting meeting = {NONE, 0.0f};
    long long best = NO_SCORE;
    int trail = space.last_trail[rider][1 - direction][ride.hub];
    for (; trail != NO_TRAIL; trail = space.next_trail[rider][trail]) {
        const int nest = trail / batch.rules.edges, column = trail % batch.rules.edges;
        const Leg leg = leg_of_nest(batch, rider, nest);
        const Ride theirs = ride_to(batch, leg, space.first_point[rider][nest] + column);
        const int vehicle = batch.graph.segments[leg.segment].vehicle, label = nest << COLUMN_BITS | column;
        const float board = fmaxf(opens, theirs.closing);
        if (!(board + request.service + theirs.arrival <= 0.0f && board <= last_alighting + request.max_wait) ||
            vehicles.has(vehicle))
            continue;
        const float time = fmaxf(board - last_alighting, request.min_wait) + theirs.spent;
        const int weight = heuristic_weight(batch.rules, time, request.least_time);
        const long long score = weight + vehicle_weight(batch, rider, vehicle) + noise(batch.rules, bits, label);
        if ((score << 32 | label) > best) {
            best = score << 32 | label;
            meeting = {leg.segment, time};
        }
    }
    return meeting;
}

DEVICE int bucket(const TransferGraph& graph, float time) {
    return (int)fminf(fmaxf(time * graph.per_bucket, 0.0f), BUCKETS - 1);
}

// A row of the boardings.
DEVICE int choose_boarding(const Batch& batch, int rider, int direction, const Ride& ride,
                           const TabuList& vehicles, unsigned bits) {
    const Request& request = batch.requests[rider];
    const TransferGraph& graph = batch.graph;
    const Boardings& boardings = graph.boardings;
    const Rules& rules = batch.rules;
    const float opens = ride.arrival + request.min_wait;
    const float closes =
        fminf((-ride.closing - request.service) + request.max_wait,
              request.deadline[direction] - graph.bound_share * time_to_go(graph, request, direction, ride.hub));
    const int first = boardings.first[ride.hub][bucket(graph, direction == FORWARD ? opens : -closes)];
    const int end = boardings.end[ride.hub][bucket(graph, direction == FORWARD ? closes : -opens)];
    const Window rows = window(first, end, rules.edges, bits);

    int best = NO_SCORE;
    for (int column = lane(); column < rows.count; column += WARP) {
        const int row = rows.first + column, vehicle = boardings.vehicle[row];
        const float board = fmaxf(opens, boardings.earliest[direction][row]);
        if (!(board <= closes && board + request.service + boardings.earliest[1 - direction][row] <= 0.0f) ||
            vehicles.has(vehicle) || !suits(graph.segments[boardings.segment[row]], request))
            continue;
        const float to_go = time_to_go(graph, request, direction, boardings.heading[direction][row]);
        const float effort =
            (board - ride.arrival) + rules.remaining_weight * to_go + rules.detour_weight * boardings.detour[row];
        const int weight = heuristic_weight(rules, effort, request.least_time);
        best = max(best, ranked(rules, weight + vehicle_weight(batch, rider, vehicle), bits, column));
    }
    const int column = winner(best);
    return column == NONE ? NONE : rows.first + column;
}

// The leg that a boarding begins.
DEVICE Leg board(const Batch& batch, const Request& request, int direction, const Ride& ride, int row) {
    const Boardings& boardings = batch.graph.boardings;
    const Segment& segment = batch.graph.segments[boardings.segment[row]];
    const float time = fmaxf(ride.arrival + request.min_wait, boardings.earliest[direction][row]);
    const float wait = fmaxf(time - (-ride.closing - request.service), request.min_wait);
    const float onward = batch.graph.times[1 - direction][segment.location[1 - direction]][ride.hub] * segment.pace;
    const float spent = ride.spent + wait + batch.rules.detour_weight * boardings.detour[row];
    return {direction, boardings.segment[row], ride.hub, time + request.service, onward, spent};
}

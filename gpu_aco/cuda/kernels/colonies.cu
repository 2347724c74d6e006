// The steps of the colonies: see gpu_aco/colony/run.py. An iteration is leave_nests, walk and end_iteration.
//
// Within a kernel, warps share memory only through integer atomics whose result does not depend on their order.

// A warp for each rider.
extern "C" __global__ void found_colonies(Batch batch, int warps) {
    if (warp() >= warps) return;
    const int rider = warp();
    const Request& request = batch.requests[rider];
    const Workspace& space = batch.space;
    for (int slot = lane(); slot < space.pheromone.width; slot += WARP) {
        int pheromone = START;
        if (slot < VEHICLE_SLOTS) {
            pheromone = batch.store[request.store_row][slot];
            for (int leg = 0; leg < MAX_LEGS; ++leg)
                if (request.booked[leg] != NONE && vehicle_slot(request.booked[leg]) == slot)
                    pheromone = max(pheromone, BOOKED);
        }
        space.pheromone[rider][slot] = pheromone;
        space.gain[rider][slot] = space.visits[rider][slot] = 0;
    }
    for (int direction = 0; direction < 2; ++direction) {
        for (int hub = lane(); hub < space.marked.width; hub += WARP) {
            space.last_trail[rider][direction][hub] = NO_TRAIL;
            space.marked[rider][direction][hub] = 0;
        }
    }
    for (int nest = lane(); nest < space.has_trails.width; nest += WARP) space.has_trails[rider][nest] = 0;
    for (int place = lane(); place < batch.rules.proposals; place += WARP) {
        batch.best.rank[rider][place] = UNFILLED;
        for (int column = 0; column < batch.best.itineraries.width; ++column)
            batch.best.itineraries[rider][place][column] = NONE;
    }
    if (lane() == 0) {
        batch.best.moves[rider] = 0;
        space.running[rider] = batch.nests.size[rider][FORWARD] && batch.nests.size[rider][BACKWARD];
    }
}

// The first warp to come to a nest puts each of its allowed rides on its hub's list.
DEVICE void lay_trails(const Batch& batch, int rider, int nest) {
    const Request& request = batch.requests[rider];
    const Workspace& space = batch.space;
    const bool is_first = lane() == 0 && !atomicExch(&space.has_trails[rider][nest], 1);
    if (!__ballot_sync(ALL_LANES, is_first)) return;
    const Leg leg = leg_of_nest(batch, rider, nest);
    const Window rides = nest_window(batch, request, leg, nest);
    if (lane() == 0) space.first_point[rider][nest] = rides.first;
    for (int column = lane(); column < rides.count; column += WARP) {
        const Ride ride = ride_to(batch, leg, rides.first + column);
        if (weigh_ride(batch, request, leg, ride) == REFUSED) continue;
        const int trail = nest * batch.rules.edges + column;
        space.next_trail[rider][trail] = atomicExch(&space.last_trail[rider][leg.direction][ride.hub], trail);
        atomicOr(&space.marked[rider][leg.direction][ride.hub], slices(request, leg.direction, ride));
    }
}

// `each` warps for a rider: one for each ant, and in a one-way colony one more for each nest of the end set.
extern "C" __global__ void leave_nests(Batch batch, int warps, int each, int iteration) {
    if (warp() >= warps) return;
    const Rules& rules = batch.rules;
    const int rider = warp() / each, ant = warp() % each, direction = ant >= rules.ants;
    if (!batch.space.running[rider]) return;
    const bool is_ant = direction < rules.directions;
    int column = ant - direction * rules.ants;
    if (is_ant && rules.ants_per_nest) {
        column /= rules.ants_per_nest;
    } else if (is_ant) {
        const unsigned counter = (unsigned)iteration * DRAWS_PER_ITERATION + NEST_DRAW;
        column = choose_nest(batch, rider, direction, draw(draw(batch.requests[rider].key, ant), counter));
    }
    const int nest = column < batch.nests.size[rider][direction] ? direction * rules.nests + column : NONE;
    if (is_ant && lane() == 0) batch.space.nest_of[rider][ant] = nest;
    if (nest != NONE) lay_trails(batch, rider, nest);
}

// What an ant has done. Lane k holds its leg k.
struct Path {
    int segment = NONE;
    int hub = NONE;
    int transfers = 0;  // unless it has completed a journey
    float trip = 0.0f;
    int moves = 0;
};

DEVICE Path walk_from(const Batch& batch, int rider, int ant, int nest, int iteration) {
    const Request& request = batch.requests[rider];
    const unsigned key = draw(request.key, ant);
    unsigned draws = (unsigned)iteration * DRAWS_PER_ITERATION;
    Leg leg = leg_of_nest(batch, rider, nest);
    Window rides = nest_window(batch, request, leg, nest);
    TabuList vehicles, hubs;
    Path path;
    for (int number = 0;; ++number) {
        vehicles.add(batch.graph.segments[leg.segment].vehicle);
        if (lane() == number) path.segment = leg.segment;
        ++path.moves;
        const int column = choose_ride(batch, rider, leg, rides, hubs, draw(key, draws + RIDE_DRAW));
        if (column == NONE) return path;
        const Ride ride = ride_to(batch, leg, rides.first + column);
        hubs.add(ride.hub);
        if (lane() == number) path.hub = ride.hub;
        ++path.moves;

        const Meeting met = choose_trail(batch, rider, leg.direction, ride, vehicles, draw(key, draws + MEETING_DRAW));
        if (met.segment != NONE) {
            if (lane() == number + 1) path.segment = met.segment;
            path.transfers = number + 1;
            path.trip = fmaxf(ride.spent + met.added, 0.0f);
            ++path.moves;
            return path;
        }
        if (number + 1 >= request.max_transfers) return path;

        const int row = choose_boarding(batch, rider, leg.direction, ride, vehicles, draw(key, draws + CHANGE_DRAW));
        if (row == NONE) return path;
        leg = board(batch, request, leg.direction, ride, row);
        draws += DRAWS_PER_LEG;
        rides = ride_window(batch, request, leg, draw(key, draws + RIDE_DRAW));
    }
}

// Each lane notes the visit to its leg's vehicle and hub, and a completed journey's deposit on them.
DEVICE void deposit(const Batch& batch, int rider, int direction, const Path& path) {
    if (path.segment == NONE) return;
    const Rules& rules = batch.rules;
    const Segment& segment = batch.graph.segments[path.segment];
    int amount = 0;
    if (path.transfers) {
        const long long by_transfers = rules.by_transfers[batch.requests[rider].max_transfers][path.transfers];
        const long long reward = by_transfers * rules.by_trip[__float_as_int(path.trip) >> TRIP_SHIFT] >> SHIFT;
        amount = reward * segment.deposit_factor >> SHIFT;
    }
    const bool walked = !path.transfers || lane() < path.transfers;
    const auto add = [&](int slot) {
        if (amount) atomicAdd(&batch.space.gain[rider][slot], amount);
        if (walked) atomicAdd(&batch.space.visits[rider][slot], 1);
    };
    add(vehicle_slot(segment.vehicle));
    if (path.hub != NONE) add(hub_slot(batch.graph, direction, path.hub));
}

// Write a completed journey out, and enter it for its place among the best.
DEVICE void enter(const Batch& batch, int rider, int ant, int direction, const Path& path) {
    const Workspace& space = batch.space;
    const unsigned salt = draw(batch.requests[rider].key, (unsigned)PLACE_STREAM);
    const int last = 2 * path.transfers, column = direction == FORWARD ? 2 * lane() : last - 2 * lane();
    int* itinerary = space.itineraries[rider][ant];
    unsigned hash = 0;
    if (path.segment != NONE) {
        const int vehicle = batch.graph.segments[path.segment].vehicle;
        itinerary[column] = vehicle;
        hash = draw(salt, vehicle);
    }
    if (path.hub != NONE) {
        itinerary[direction == FORWARD ? column + 1 : column - 1] = path.hub;
        if (batch.graph.vehicles <= SMALL_FLEET) hash += draw(salt, ~path.hub);
    }
    if (last < lane() && lane() < space.itineraries.width) itinerary[lane()] = NONE;
    const int place = (long long)warp_sum(hash) * batch.rules.proposals >> 32;
    if (lane() != 0) return;
    const long long trip = __float_as_int(path.trip);
    const long long rank = (long long)path.transfers << TRANSFERS_SHIFT | trip << TRIP_BITS_SHIFT | ant;
    space.rank[rider][ant] = rank;
    space.place[rider][ant] = place;
    atomicMin(&batch.best.rank[rider][place], rank);
}

// A warp for each ant.
extern "C" __global__ void walk(Batch batch, int warps, int iteration) {
    if (warp() >= warps) return;
    const int ants = batch.space.nest_of.width, rider = warp() / ants, ant = warp() % ants;
    if (!batch.space.running[rider]) return;
    if (lane() == 0) batch.space.place[rider][ant] = NONE;
    const int nest = batch.space.nest_of[rider][ant], direction = ant >= batch.rules.ants;
    if (nest == NONE) return;
    const Path path = walk_from(batch, rider, ant, nest, iteration);
    if (lane() == 0) atomicAdd((unsigned long long*)&batch.best.moves[rider], (unsigned long long)path.moves);
    deposit(batch, rider, direction, path);
    if (path.transfers) enter(batch, rider, ant, direction, path);
}

// A warp for each rider: pheromone grows and evaporates, and the journeys that won their places are kept.
extern "C" __global__ void end_iteration(Batch batch, int warps) {
    if (warp() >= warps) return;
    const int rider = warp();
    const Rules& rules = batch.rules;
    const Workspace& space = batch.space;
    if (!space.running[rider]) return;
    for (int slot = lane(); slot < space.pheromone.width; slot += WARP) {
        const int growth = (int)((float)OCTAVE * (logarithm(space.gain[rider][slot] + rules.keep) - (float)SHIFT));
        int pheromone = space.pheromone[rider][slot] + growth + space.visits[rider][slot] * rules.local_decay;
        space.pheromone[rider][slot] = pheromone = min(max(pheromone, rules.floor), rules.ceiling);
        space.gain[rider][slot] = space.visits[rider][slot] = 0;
        if (slot < VEHICLE_SLOTS) batch.store[batch.requests[rider].store_row][slot] = pheromone >> FADE;
    }
    for (int ant = lane(); ant < space.place.width; ant += WARP) {
        const int place = space.place[rider][ant];
        if (place == NONE || space.rank[rider][ant] != batch.best.rank[rider][place]) continue;
        for (int column = 0; column < space.itineraries.width; ++column)
            batch.best.itineraries[rider][place][column] = space.itineraries[rider][ant][column];
    }
    unsigned filled = 0;
    for (int place = lane(); place < rules.proposals; place += WARP) filled += batch.best.rank[rider][place] != UNFILLED;
    filled = warp_sum(filled);
    if (lane() == 0) space.running[rider] = (int)filled < rules.enough;
}

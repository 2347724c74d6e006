// The start and end sets: see gpu_aco/colony/nests.py.

DEVICE bool suits(const Segment& segment, const Request& request) {
    return segment.free >= request.demand && !(request.needs & ~segment.offers) &&
           segment.vehicle != request.own_vehicle;
}

// The drive between home and the landmark of one of a row's stops.
DEVICE float by_landmark(const TransferGraph& graph, const Request& request, int direction, int side, int row) {
    const SegmentIndex& index = graph.segment_index;
    const float time = graph.times[1 - side][request.home[direction]][index.landmark[side][row]];
    return (side == direction ? 1.0f : graph.bound_share) * fminf(time, graph.far) * index.pace[row];
}

// A lower bound on the drive between home and one of a row's stops.
DEVICE float least_drive(const TransferGraph& graph, const Request& request, int direction, int side, int row) {
    const SegmentIndex& index = graph.segment_index;
    const Segment& segment = graph.segments[index.segment[row]];
    const float* from_stop = graph.times[side][segment.location[side]];
    const float* from_home = graph.times[side][request.home[direction]];
    float least = 0.0f;
    for (int each = request.first_landmark[direction]; each < request.end_landmark[direction]; ++each)
        least = fmaxf(least, fminf(from_stop[each], graph.far) - fminf(from_home[each], graph.far));
    const float to_landmark = index.earliest[side][row] - segment.earliest[side];
    return fmaxf(least * segment.pace, to_landmark + by_landmark(graph, request, direction, side, row));
}

struct Nest {
    bool fits;
    float time;
    float onward;
    float detour;
};

DEVICE Nest screen(const TransferGraph& graph, const Request& request, int direction, int row) {
    const SegmentIndex& index = graph.segment_index;
    const int other = 1 - direction;
    const float opens = request.opens[direction], closes = request.closes[direction];
    float board = index.earliest[direction][row] + by_landmark(graph, request, direction, direction, row);
    board = fmaxf(opens, board);
    const float closing = index.earliest[other][row] + by_landmark(graph, request, direction, other, row);
    if (!(board <= closes && (board + request.service) + closing <= 0.0f)) return {};

    const Segment& segment = graph.segments[index.segment[row]];
    if (!suits(segment, request)) return {};
    const float inbound = least_drive(graph, request, direction, direction, row);
    const float onward = least_drive(graph, request, direction, other, row);
    board = fmaxf(opens, segment.earliest[direction] + inbound);
    const float time = board + request.service;
    const bool fits = board <= closes && time + graph.bound_share * onward + segment.earliest[other] <= 0.0f;
    return {fits, time, onward, fmaxf(inbound + onward - segment.drive, 0.0f)};
}

// A warp for each end of each trip. Its lanes test a run of blocks, and then the rows of each block in time.
extern "C" __global__ void find_nests(TransferGraph graph, Records<Request> requests, Nests nests, int warps) {
    static_assert(BLOCK == WARP, "a lane takes one row of a block");
    if (warp() >= warps) return;
    const int rider = warp() / 2, direction = warp() % 2, width = nests.segment.width;
    const Request& request = requests[rider];
    const Table<const float>& earliest = graph.segment_index.block_earliest;
    const int blocks = earliest.width, scanned = min(blocks, MOST_BLOCKS);
    const int start = (long long)draw(draw(request.key, (unsigned)SCAN_STREAM), direction) * blocks >> 32;

    int size = 0;
    for (int step = 0; step < scanned && size < width; step += WARP) {
        const int block = (start + step + lane()) % blocks;
        const bool in_time = step + lane() < scanned && earliest[direction][block] <= request.closes[direction] &&
                             request.opens[direction] + earliest[1 - direction][block] <= 0.0f;
        for (unsigned left = __ballot_sync(ALL_LANES, in_time); left && size < width; left &= left - 1) {
            const int row = (start + step + __ffs(left) - 1) % blocks * BLOCK + lane();
            const Nest nest = screen(graph, request, direction, row);
            const unsigned fitting = __ballot_sync(ALL_LANES, nest.fits);
            const int column = size + __popc(fitting & ((1u << lane()) - 1));
            if (nest.fits && column < width) {
                nests.segment[rider][direction][column] = graph.segment_index.segment[row];
                nests.time[rider][direction][column] = nest.time;
                nests.onward[rider][direction][column] = nest.onward;
                nests.detour[rider][direction][column] = nest.detour;
            }
            size += __popc(fitting);
        }
    }
    if (lane() == 0) nests.size[rider][direction] = min(size, width);
}

// What the kernels are given. Each struct has the fields of the Python named tuple of its name, in order, and
// is documented there. source.py puts the constants, and the records Segment and Request, before this file.

// A C-ordered array of two dimensions.
template <class T> struct Table {
    T* data;
    long long width;
    __device__ __forceinline__ T* operator[](long long row) const { return data + row * width; }
};

// And of three.
template <class T> struct Cube {
    T* data;
    long long rows;
    long long width;
    __device__ __forceinline__ Table<T> operator[](long long plane) const {
        return {data + plane * rows * width, width};
    }
};

// A structured array. CuPy holds it as a table of 32-bit words.
template <class T> struct Records {
    const T* data;
    long long width;
    __device__ __forceinline__ const T& operator[](long long row) const { return data[row]; }
};

struct TransferPoints {
    const int* hub;
    Table<const float> earliest;
    Table<const float> clock;
    const float* detour;
};

struct Boardings {
    const int* segment;
    const int* vehicle;
    Table<const float> earliest;
    Table<const int> heading;
    const float* detour;
    const float* free;
    Table<const int> first;
    Table<const int> end;
};

struct SegmentIndex {
    const int* segment;
    Table<const int> landmark;
    Table<const float> earliest;
    const float* pace;
    Table<const float> block_earliest;
};

struct TransferGraph {
    Records<Segment> segments;
    TransferPoints points;
    Boardings boardings;
    SegmentIndex segment_index;
    Cube<const float> times;
    float best_pace;
    float bound_share;
    float per_bucket;
    float far;
    int vehicles;
};

struct Rules {
    const short* noise;
    Table<const int> by_transfers;
    const int* by_trip;
    float alpha;
    float beta;
    float remaining_weight;
    float detour_weight;
    int keep;
    int floor;
    int ceiling;
    int trail_pheromone;
    int local_decay;
    int directions;
    int ants;
    int ants_per_nest;
    int iterations;
    int nests;
    int edges;
    int proposals;
    int enough;
};

struct Nests {
    Table<int> size;
    Cube<int> segment;
    Cube<float> time;
    Cube<float> onward;
    Cube<float> detour;
};

struct BestPaths {
    Table<long long> rank;
    Cube<int> itineraries;
    long long* moves;
};

struct Workspace {
    int* running;
    Table<int> pheromone;
    Table<int> gain;
    Table<int> visits;
    Cube<int> last_trail;
    Cube<unsigned> marked;
    Table<unsigned short> next_trail;
    Table<int> has_trails;
    Table<int> first_point;
    Table<int> nest_of;
    Table<long long> rank;
    Table<int> place;
    Cube<int> itineraries;
};

struct Batch {
    TransferGraph graph;
    Rules rules;
    Records<Request> requests;
    Nests nests;
    Table<short> store;
    BestPaths best;
    Workspace space;
};

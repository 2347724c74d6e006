// Lets CUDA source run on the host. The lanes of a warp are fibers, which take turns between one warp-wide
// operation and the next. The warps of all blocks, and the lanes of each turn, run in a shuffled order.

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <numeric>
#include <random>
#include <ucontext.h>
#include <vector>

#define __device__
#define __global__
#define __forceinline__ inline
#define UNWATCHED __attribute__((noinline, no_sanitize("address")))  // it jumps between stacks

namespace host {
constexpr int LANES = 32, STACK_BYTES = 1 << 17, FINISHED = -1;
enum Fault { NO_FAULT, DIVERGED };

struct Index {
    unsigned x;
};
struct Fiber {
    void* resume[5];
    int waits_at;  // a line of the source, or FINISHED
    unsigned offered[2];  // to the other lanes, in this turn and the one before
};

Index thread, block, block_size;
Fiber fibers[LANES], *current;
void* scheduler[5];
std::function<void()> kernel;
int turn;

UNWATCHED void jump(void** to) { __builtin_longjmp(to, 1); }

UNWATCHED void pass(void** from, void** to) {
    if (!__builtin_setjmp(from)) jump(to);
}

UNWATCHED void run_lane() {
    for (;;) {
        current->waits_at = FINISHED;
        pass(current->resume, scheduler);
        kernel();
    }
}

UNWATCHED void start_fiber(Fiber* fiber) {
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {new char[STACK_BYTES], 0, STACK_BYTES};
    context.uc_link = nullptr;
    makecontext(&context, run_lane, 0);
    current = fiber;
    if (!__builtin_setjmp(scheduler)) setcontext(&context);
}

// Wait for every lane to offer a value, and return which half of `offered` holds them.
inline int exchange(unsigned mask, unsigned value, int line) {
    const int half = turn % 2;
    current->offered[half] = value;
    current->waits_at = mask == ~0u ? line : -line - 1;
    pass(current->resume, scheduler);
    return half;
}

template <class T> T shuffle_xor(unsigned mask, T value, int step, int line) {
    static_assert(sizeof(T) == sizeof(unsigned));
    const int half = exchange(mask, value, line);
    return fibers[(thread.x % LANES) ^ step].offered[half];
}

inline unsigned ballot(unsigned mask, bool vote, int line) {
    const int half = exchange(mask, vote, line);
    unsigned votes = 0;
    for (int lane = 0; lane < LANES; ++lane) votes |= fibers[lane].offered[half] << lane;
    return votes;
}

// On a device, a warp-wide operation that some lane misses has no defined result.
Fault launch(unsigned blocks, unsigned threads, unsigned seed, std::function<void()> body) {
    static bool started;
    for (int lane = 0; lane < LANES && !started; ++lane) start_fiber(&fibers[lane]);
    started = true;
    kernel = body;
    block_size.x = threads;
    std::minstd_rand random(seed + 1);
    std::vector<unsigned> warps(blocks * threads / LANES);
    std::iota(warps.begin(), warps.end(), 0);
    std::shuffle(warps.begin(), warps.end(), random);
    for (const unsigned warp : warps) {
        block.x = warp * LANES / threads;
        do {
            const unsigned first = random() % LANES, stride = random() % LANES | 1;
            for (int step = 0; step < LANES; ++step) {
                const unsigned lane = (first + step * stride) % LANES;
                thread.x = warp * LANES % threads + lane;
                current = &fibers[lane];
                pass(scheduler, current->resume);
            }
            turn = (turn + 1) % 2;
            for (const Fiber& fiber : fibers) {
                if (fiber.waits_at == fibers[0].waits_at && fiber.waits_at >= FINISHED) continue;
                started = false;
                return DIVERGED;
            }
        } while (fibers[0].waits_at != FINISHED);
    }
    return NO_FAULT;
}

template <class... Parameters, size_t... Each>
Fault launch(void (*function)(Parameters...), void** arguments, unsigned blocks, unsigned threads, unsigned seed,
             std::index_sequence<Each...>) {
    return launch(blocks, threads, seed, [=] { function(*static_cast<Parameters*>(arguments[Each])...); });
}

template <class... Parameters>
Fault launch(void (*function)(Parameters...), void** arguments, unsigned blocks, unsigned threads, unsigned seed) {
    return launch(function, arguments, blocks, threads, seed, std::index_sequence_for<Parameters...>());
}
}  // namespace host

#define LAUNCHER(name)                                                                               \
    extern "C" int launch_##name(void** arguments, unsigned blocks, unsigned threads, unsigned seed) { \
        return host::launch(name, arguments, blocks, threads, seed);                                   \
    }

#define threadIdx host::thread
#define blockIdx host::block
#define blockDim host::block_size
#define __shfl_xor_sync(mask, value, step) host::shuffle_xor(mask, value, step, __LINE__)
#define __ballot_sync(mask, vote) host::ballot(mask, vote, __LINE__)
#define __ffs __builtin_ffs
#define __popc __builtin_popcount

template <class T> T min(T a, T b) { return b < a ? b : a; }
template <class T> T max(T a, T b) { return a < b ? b : a; }

inline int __float_as_int(float value) {
    int bits;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

// Only whole numbers have atomics here, since a sum of floats depends on the order of its terms.
template <class T, class Change> T atomically(T* address, Change change) {
    static_assert(std::is_integral_v<T> && sizeof(T) >= 4);
    const T old = *address;
    *address = change(old);
    return old;
}
template <class T> T atomicAdd(T* at, T value) { return atomically(at, [=](T old) { return old + value; }); }
template <class T> T atomicOr(T* at, T value) { return atomically(at, [=](T old) { return old | value; }); }
template <class T> T atomicMin(T* at, T value) { return atomically(at, [=](T old) { return min(old, value); }); }
template <class T> T atomicExch(T* at, T value) { return atomically(at, [=](T) { return value; }); }

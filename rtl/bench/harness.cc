// SPDX-License-Identifier: GPL-3.0-or-later
// Drives the core under Verilator: core SEED SOURCE_STALLS SINK_STALLS [+decisions] <orders
// An order is two words: a beat or a last beat with its data, or a reset with the clocks to wait
// for it. It prints each frame that comes out, and fails if the core hangs or breaks the rules of
// AXI4-Stream.
#include "Vsdpolar_probe.h"
#include <verilated.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <tuple>
#include <vector>

namespace {

enum kind : uint32_t { beat, last_beat, reset };

// Several times the longest frame of any design.
constexpr long patience = 500000;

[[noreturn]] void fail(const char* why) {
    std::printf("%s\n", why);
    std::exit(1);
}

class bench {
public:
    bench(VerilatedContext& context, int seed, double source_stalls, double sink_stalls)
        : d_core(&context), d_random(seed), d_source_stalls(source_stalls),
          d_sink_stalls(sink_stalls) {
        d_core.s_axis_tvalid = 0;
        restart();
    }

    void send(uint32_t data, bool last) {
        while (d_source_stalls(d_random))
            pause();
        d_core.s_axis_tvalid = 1;
        d_core.s_axis_tdata = data;
        d_core.s_axis_tlast = last;
        while (!tick()) {
        }
    }

    void pause() {
        d_core.s_axis_tvalid = 0;
        d_core.s_axis_tdata = d_random();
        d_core.s_axis_tlast = d_random() & 1;
        tick();
    }

    void restart() {
        d_core.aresetn = 0;
        pause();
        d_core.aresetn = 1;
        d_payload.clear();
        std::printf("reset\n");
    }

    void drain() {
        do
            pause();
        while (!d_core.idle);
        d_core.final();
    }

private:
    // One clock. Says whether the core took a beat.
    bool tick() {
        d_core.m_axis_tready = !d_sink_stalls(d_random);
        d_core.aclk = 0;
        d_core.eval();
        const bool taken = d_core.s_axis_tvalid && d_core.s_axis_tready;
        const bool delivered = receive();
        d_core.aclk = 1;
        d_core.eval();
        d_clock++;
        d_quiet = taken || delivered ? 0 : d_quiet + 1;
        if (d_quiet > patience)
            fail("the core hangs");
        return taken;
    }

    bool receive() {
        const offer now(d_core.m_axis_tdata, d_core.m_axis_tlast, d_core.m_axis_tuser);
        if (!d_core.aresetn && (d_core.m_axis_tvalid || d_core.s_axis_tready))
            fail("the core would make a transfer during reset");
        if (d_held && d_core.aresetn && (!d_core.m_axis_tvalid || now != d_offer))
            fail("the core changed a beat that was not yet taken");
        d_offer = now;
        d_held = d_core.m_axis_tvalid && !d_core.m_axis_tready;
        if (!d_core.m_axis_tvalid || d_held)
            return false;
        d_payload.push_back(d_core.m_axis_tdata);
        if (d_payload.size() > 256)
            fail("the core sends a frame without end");
        if (d_core.m_axis_tlast) {
            std::printf("frame %ld %u ", d_clock, d_core.m_axis_tuser);
            for (const uint8_t byte : d_payload)
                std::printf("%02x", byte);
            std::printf("\n");
            std::fflush(stdout);
            d_payload.clear();
        }
        return true;
    }

    using offer = std::tuple<uint8_t, bool, uint32_t>;

    Vsdpolar_probe d_core;
    std::mt19937 d_random;
    std::bernoulli_distribution d_source_stalls, d_sink_stalls;
    std::vector<uint8_t> d_payload;
    offer d_offer;
    bool d_held = false;
    long d_clock = 0, d_quiet = 0;
};

} // namespace

int main(int argc, char** argv) {
    if (argc < 4)
        fail("usage: core SEED SOURCE_STALLS SINK_STALLS [+decisions] <orders");
    const int seed = std::atoi(argv[1]);
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.randReset(2); // every register starts with noise
    context.randSeed(seed);
    bench test(context, seed, std::atof(argv[2]), std::atof(argv[3]));
    for (uint32_t order[2]; std::fread(order, sizeof order, 1, stdin) == 1;) {
        if (order[0] != reset) {
            test.send(order[1], order[0] == last_beat);
            continue;
        }
        for (uint32_t clock = 0; clock < order[1]; clock++)
            test.pause();
        test.restart();
    }
    test.drain();
}

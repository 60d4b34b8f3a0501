// SPDX-License-Identifier: GPL-3.0-or-later
// The public classes for tuned codes, packets and bursts.
#include "check.h"

#include <gnuradio/sdpolar/encoder.h>
#include <gnuradio/sdpolar/modem.h>
#include <gnuradio/sdpolar/sdpolar.h>
#include <gnuradio/sdpolar/tuned_code.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <random>
#include <thread>

using namespace gr::sdpolar;

namespace {

void absorb(uint64_t& digest, std::span<const uint8_t> bytes) {
    for (const uint8_t byte : bytes)
        digest = (digest ^ byte) * 0x100000001B3;
}

std::vector<uint8_t> random_bytes(size_t size, uint8_t mask = 0xFF) {
    std::mt19937 words(size);
    std::vector<uint8_t> bytes(size);
    std::ranges::generate(bytes, [&] { return words() & mask; });
    return bytes;
}

bool round_trips(const packet_code& packets, size_t size, unsigned list_size) {
    const std::vector<uint8_t> payload = random_bytes(size), bits = packets.encode(payload);
    std::vector<float> soft(bits.size());
    std::ranges::transform(bits, soft.begin(), [](uint8_t bit) { return 2 * bit - 1; });
    decoder_options options;
    options.list_size = list_size;
    options.adaptive = true;
    const packet_decoder decoding(packets, options);
    const bool passes = decoding.decode(soft) == payload;
    std::ranges::fill(soft, 0);
    return passes && packets.payload_size(soft.size()) == size && !decoding.decode(soft);
}

void check_threads() {
    const size_t before = set_cache_limit(200'000);
    std::atomic<int> good = 0;
    const auto work = [&] {
        for (size_t size = 20; size < 60; size++)
            good += round_trips(packet_code({1, 2}, true, 2), size, 4);
    };
    sdpolar_packets_new("x", 2, 8);
    std::thread other([&] { work(), sdpolar_packets_new("1/2", 9, 8); });
    work();
    other.join();
    CHECK(good == 80 && cache_bytes() > 100'000 && cache_bytes() <= 200'000);
    CHECK(std::strstr(sdpolar_error(), "rate='x'")); // each thread has its own
    set_cache_limit(before);
}

void check_bursts() {
    const burst_modem modem({.modulation = "bpsk", .rate = {3, 4}, .samples_per_symbol = 2});
    const std::vector<uint8_t> payload = random_bytes(300);
    const auto receiver = modem.receiver();
    std::vector<received_packet> heard = receiver->push(modem.modulate(payload));
    std::ranges::move(receiver->finish(), std::back_inserter(heard));
    CHECK(heard.size() == 1 && heard[0].crc_ok && heard[0].data == payload);
    CHECK(heard.size() == 1 && heard[0].modulation == std::string("bpsk") &&
          heard[0].rate.text() == "3/4");
}

} // namespace

uint64_t check_packets() {
    uint64_t digest = 0;
    std::mt19937 words(2);
    for (int i = 0; i < 60; i++) {
        const uint32_t length = 32 + words() % ((32u << i % 11) - 31), k = 1 + words() % length;
        std::vector<uint8_t> bits(length);
        encoder(tuned_code(length, k)).encode(random_bytes(k, 1), bits);
        absorb(digest, bits);
    }
    for (const unsigned version : {1, 2})
        for (const char* rate : {"1/8", "0.4375", " 2 / 3 ", "9/10"})
            for (const size_t size : {1, 31, 130, 700}) {
                const packet_code packets(code_rate::parse(rate), size != 31, version);
                CHECK(round_trips(packets, size, size < 100 ? 64 : 4));
                absorb(digest, packets.encode(random_bytes(size)));
            }
    check_threads();
    check_bursts();
    return digest;
}

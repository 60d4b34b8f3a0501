// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the C++ core without Python: for ctest, the sanitizers and other CPUs under emulation.
// It prints a digest of every result, which must be the same on every machine.
#include "check.h"
#include "modem/burst/header_reader.h"

#include <gnuradio/sdpolar/decoder.h>
#include <gnuradio/sdpolar/encoder.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>
#include <thread>

using namespace gr::sdpolar;

namespace {

std::atomic<size_t> allocations = 0;
std::mt19937 random_words(1); // its words, unlike the distributions, are the same everywhere
int passed = 0, failed = 0;

void check(bool holds, const std::string& what) {
    (holds ? passed : failed)++;
    if (!holds)
        std::printf("FAILED: %s\n", what.c_str());
}

enum class air { plain, bit_reversed, punctured, repeated };

/// A Reed-Muller-like code with a random 16-bit check. `scattered` adds unusual symbol patterns.
code make_code(uint32_t n, uint32_t k, air sending, bool systematic, bool scattered) {
    std::vector<uint32_t> order(n), merit(n);
    std::iota(order.begin(), order.end(), 0);
    for (uint32_t i = 0; i < n; i++)
        merit[i] = n * std::popcount(i) + 2 * i + (scattered ? random_words() % (2 * n) : 0);
    std::ranges::stable_sort(order, std::greater(), [&](uint32_t i) { return merit[i]; });
    order.resize(k + 16);
    std::ranges::sort(order);

    code made;
    made.n = n;
    made.systematic = systematic;
    made.payload.assign(order.begin(), order.begin() + k);
    made.checks.assign(order.begin() + k, order.end());
    for (uint32_t i = 0; i < k; i++)
        made.check_columns.push_back(random_words() & 0xFFFF);
    made.check_offset = 0xBEEF;
    const uint32_t length = sending == air::repeated ? n + n / 3 : n;
    for (uint32_t i = sending == air::punctured ? 3 : 0; i < length; i++) {
        uint32_t reversed = 0;
        for (uint32_t bit = 1; bit < n; bit *= 2)
            reversed = 2 * reversed + bool(i & bit);
        made.sent.push_back(sending == air::bit_reversed ? reversed : i % n);
        if (sending == air::punctured || sending == air::repeated)
            made.scrambling.push_back(random_words() & 1);
    }
    return made;
}

code precoded(code it) {
    const std::vector<uint8_t> unfrozen = it.information_mask();
    for (uint32_t i = 0; i < it.n; i++)
        it.precoder.push_back(unfrozen[i | 7] && i / 8 % 3 ? random_words() : 0);
    return it;
}

struct frames {
    size_t count;
    std::vector<uint8_t> payload;
    std::vector<float> soft;

    /// The noise rises from none in the first frame to far too much in the last.
    frames(const code& description, size_t frame_count) : count(frame_count) {
        const encoder coder(description);
        payload.resize(count * coder.payload_length());
        std::ranges::generate(payload, [] { return random_words() & 1; });
        std::vector<uint8_t> sent(count * coder.sent_length());
        coder.encode(payload, sent);
        for (size_t i = 0; i < sent.size(); i++) {
            int noise = -510;
            for (uint32_t word = random_words(), byte = 0; byte < 4; byte++)
                noise += word >> 8 * byte & 255;
            const int strength = 100 * (i / coder.sent_length()) / count;
            soft.push_back(float((sent[i] ? 12000 : -12000) + noise * strength) / 12000);
        }
        // Some frames are half in a deep fade, which sends them on to float32.
        for (size_t frame = 3; frame < count; frame += 7)
            for (size_t i = 0; i < coder.sent_length() / 2; i++)
                soft[frame * coder.sent_length() + i] /= 1024;
        // Others are sliced, which makes ties everywhere, and saturates.
        for (size_t frame = 5; frame < count; frame += 7)
            for (float& value :
                 std::span(soft).subspan(frame * coder.sent_length(), coder.sent_length()))
                value = value > 0 ? 1 : -1;
        const float specials[] = {NAN, 0, -0.0f, INFINITY, -INFINITY, 1e30f, 1e-30f};
        std::ranges::copy(specials, soft.begin() + count / 2 * coder.sent_length());
    }
};

struct outcome {
    uint64_t digest = 0;
    bool first_is_right;
    size_t allocations;
};

/// Decodes all the frames, `count` in each call.
outcome decode(const decoder& coder, const frames& input, size_t count) {
    const size_t k = coder.payload_length(), n = coder.sent_length();
    std::vector<uint8_t> payload(input.count * k);
    std::vector<frame_status> status(input.count);
    outcome made;
    const size_t before = allocations;
    for (size_t first = 0; first < input.count; first += count) {
        const size_t some = std::min(count, input.count - first);
        coder.decode(std::span(input.soft).subspan(first * n, some * n),
                     std::span(payload).subspan(first * k, some * k),
                     std::span(status).subspan(first, some));
    }
    made.allocations = allocations - before;
    made.first_is_right =
        status[0].crc_ok && std::equal(&payload[0], &payload[k], &input.payload[0]);
    for (const auto bytes : {std::as_bytes(std::span(payload)), std::as_bytes(std::span(status))})
        for (const std::byte byte : bytes)
            made.digest = (made.digest ^ uint8_t(byte)) * 0x100000001B3;
    return made;
}

uint64_t check_every_setting(const code& description) {
    const frames input(description, 35);
    uint64_t digest = 0;
    for (const precision arithmetic : {precision::float32, precision::int16, precision::int8})
        for (unsigned list_size = 1; list_size <= 64; list_size *= 2) {
            decoder_options options;
            options.arithmetic = arithmetic;
            options.list_size = list_size;
            options.symbol_size = 8 >> random_words() % 4;
            options.q = random_words() % 2 ? 0 : 2 + random_words() % 2;
            const std::string name = "n=" + std::to_string(description.n) +
                                     " L=" + std::to_string(list_size) + " precision " +
                                     std::to_string(int(arithmetic));
            const outcome expected = decode(decoder(description, options), input, input.count);
            check(expected.first_is_right, name + ": a clean frame decodes");
            for (const std::string& set : instruction_sets()) {
                options.instruction_set = set;
                const decoder other(description, options);
                check(decode(other, input, input.count).digest == expected.digest,
                      name + ": " + set + " agrees");
                if (arithmetic == precision::int8)
                    check(decode(other, input, 1).digest == expected.digest,
                          name + ": " + set + " agrees on single frames");
            }
            digest = digest * 31 + expected.digest;
        }
    return digest;
}

uint64_t check_threads_and_allocation() {
    const code description = make_code(1024, 480, air::bit_reversed, false, false);
    const frames input(description, 1100);
    decoder_options options;
    options.list_size = 8;
    options.adaptive = true;
    const decoder alone(description, options);
    const outcome expected = decode(alone, input, input.count);
    check(decode(alone, input, input.count).allocations == 0, "a warm decoder allocates nothing");
    const outcome in_pairs = decode(alone, input, 2);
    check(in_pairs.digest == expected.digest && in_pairs.allocations == 0, "so it is for pairs");

    options.threads = 3;
    const decoder shared(description, options);
    outcome from_other;
    std::thread other([&] { from_other = decode(shared, input, input.count); });
    const outcome from_here = decode(shared, input, input.count);
    other.join();
    check(from_here.digest == expected.digest && from_other.digest == expected.digest,
          "threads change no result");
    return expected.digest;
}

/// The modem's vector kernels: they must find a burst's head, wherever it lies.
void check_modem() {
    using namespace modem;
    const auto form = std::make_shared<waveform>(3, 1);
    for (const double frequency : {-0.2, 0.0, 0.043}) {
        const header fields{2, 5, unsigned(1 + random_words() % 65535)};
        const size_t start = random_words() % 500;
        std::vector<sample> samples(1500);
        form->shape(fields, form->head(fields), 0, std::span(samples).subspan(start));
        for (size_t i = 0; i < samples.size(); i++)
            samples[i] = samples[i] * sample(std::polar(1.0, two_pi * frequency * i / 3)) + 5.0f;
        history stream;
        stream.append(samples);

        header_reader reader(form, "");
        detector search(reader.kernels(), *form, 0.25);
        std::deque<sighting> found;
        while (search.needs() <= stream.end())
            search.step(stream, found);
        check(std::ranges::any_of(found,
                                  [&](const sighting& seen) {
                                      const auto head = reader.read(stream, seen);
                                      return head && head->fields == fields &&
                                             head->carrier.snr() > 100 &&
                                             std::abs(head->time - start - 3 * pulse_reach) < 0.1 &&
                                             std::abs(head->carrier.rate / two_pi - frequency) <
                                                 1e-4;
                                  }),
              "a burst's head at frequency " + std::to_string(frequency));
    }
}

} // namespace

void check_that(int holds, const char* what) {
    check(holds, what);
}

void* operator new(size_t bytes) {
    allocations++;
    return std::malloc(bytes);
}
void* operator new(size_t bytes, const std::nothrow_t&) noexcept {
    return operator new(bytes);
}
void operator delete(void* memory) noexcept {
    std::free(memory);
}
void operator delete(void* memory, size_t) noexcept {
    std::free(memory);
}

int main() {
    uint64_t digest = check_threads_and_allocation();
    digest ^= check_every_setting(make_code(1024, 480, air::bit_reversed, false, false));
    digest ^= check_every_setting(make_code(512, 440, air::plain, true, false));
    digest ^= check_every_setting(make_code(256, 40, air::repeated, false, true));
    digest ^= check_every_setting(make_code(128, 50, air::punctured, true, true));
    digest ^= check_every_setting(make_code(32, 8, air::bit_reversed, false, true));
    digest ^= check_every_setting(precoded(make_code(128, 60, air::plain, false, true)));
    digest ^= check_packets();
    check_modem();
    check_c_api();
    std::printf("instruction set: %s\ndigest: %016llx\n%d passed, %d failed\n",
                instruction_sets()[0].c_str(), static_cast<unsigned long long>(digest), passed,
                failed);
    return failed != 0;
}

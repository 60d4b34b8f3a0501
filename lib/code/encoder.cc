// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/sdpolar/encoder.h>

#include "bits.h"
#include "footprint.h"
#include "payload_map.h"
#include "precoder.h"
#include "words.h"

#include <algorithm>
#include <cstring>
#include <functional>
#include <mutex>
#include <stdexcept>
#include <utility>

namespace gr::sdpolar {

namespace {

/// deposit_bits for every value of the bits. Codes share these tables.
const uint8_t* deposit_table(uint8_t mask) {
    static uint8_t tables[256][256];
    static std::once_flag filled[256];
    std::call_once(filled[mask], [&] {
        for (unsigned bits = 0; bits < 256; bits++)
            tables[mask][bits] = deposit_bits(bits, mask);
    });
    return tables[mask];
}

using eight_words = std::array<uint32_t, 8>;
using four_words = uint32_t __attribute__((vector_size(16)));

four_words load_four(const uint32_t* from) {
    four_words four;
    std::memcpy(&four, from, sizeof(four));
    return four;
}

/// For each value of a byte, a word of ones for each bit that is set.
alignas(32) constexpr auto bit_masks = [] {
    std::array<eight_words, 256> table{};
    for (unsigned bits = 0; bits < 256; bits++)
        for (unsigned j = 0; j < 8; j++)
            table[bits][j] = -(bits >> j & 1);
    return table;
}();

/// Bits of the check word that follow each other into one packed byte.
struct check_run {
    const uint8_t* deposit;
    uint32_t index, first_bit;
};

std::vector<check_run> check_runs(const std::vector<uint32_t>& positions) {
    std::vector<check_run> runs;
    for (uint32_t bit = 0; bit < positions.size();) {
        const uint32_t first = bit, index = positions[bit] / 8;
        uint8_t mask = 0;
        do
            mask |= 1 << positions[bit++] % 8;
        while (bit < positions.size() && positions[bit] / 8 == index &&
               positions[bit] > positions[bit - 1]);
        runs.push_back({deposit_table(mask), index, first});
    }
    return runs;
}

enum class sending { in_order, bit_reversed, by_table };

sending sending_of(const code& it) {
    bool in_order = it.sent.size() == it.n, reversed = in_order;
    for (uint32_t i = 0; i < it.n && (in_order || reversed); i++) {
        in_order &= it.sent[i] == i;
        reversed &= it.sent[i] == (i ? it.sent[i / 2] / 2 + i % 2 * it.n / 2 : 0);
    }
    return in_order ? sending::in_order : reversed ? sending::bit_reversed : sending::by_table;
}

/// The buffers of one call. They lie on the stack: three allocations cost as much as a short frame.
struct scratch {
    uint8_t payload[max_length + 8]; ///< in ascending position, with room for a whole last word
    uint64_t bits[max_length / 64], target[max_length / 64], error[max_length / 64];
    uint8_t codeword[max_length]; ///< one bit to a byte
};

} // namespace

struct encoder::tables {
    struct byte_plan {
        payload_byte place;
        const uint8_t* deposit;
        /// What each bit adds to the CRC. Tables of sums would fall out of the cache when packets
        /// of many sizes take turns.
        eight_words columns;
    };

    struct precoded_byte {
        uint32_t index;
        byte_map frozen, input;
    };

    size_t k;
    uint32_t n;
    bool systematic;
    sending air;
    uint32_t check_offset;
    std::vector<uint32_t> order;
    std::vector<check_run> checks;
    std::vector<byte_plan> bytes;
    std::vector<std::pair<uint32_t, words>> parity; ///< by ascending position
    std::vector<precoded_byte> precoded;
    words information;
    std::vector<uint16_t> sent;
    std::vector<uint8_t> scrambling;

    explicit tables(const code& it)
        : k(it.payload.size()), n(it.n), systematic(it.systematic), air(sending_of(it)),
          check_offset(it.check_offset), order(payload_order(it)), checks(check_runs(it.checks)),
          information(information_words(it)), sent(it.sent.begin(), it.sent.end()),
          scrambling(it.scrambling) {
        const std::vector<uint32_t> columns = syndrome_columns(it);
        const std::vector<payload_byte> places = payload_bytes(it);
        bytes.reserve(places.size());
        for (const payload_byte& place : places) {
            bytes.push_back({place, deposit_table(place.mask), {}});
            std::copy_n(&columns[8 * place.index], 8, bytes.back().columns.begin());
        }
        for (const parity_bit& bit : it.parity_bits)
            parity.emplace_back(bit.position, word_mask(bit.sources, n));
        std::ranges::sort(parity);
        for (uint32_t index = 0; index < it.precoder.size() / 8; index++) {
            const uint8_t* group = &it.precoder[8 * index];
            const uint8_t unfrozen = information[index / 8] >> 8 * (index % 8);
            if (std::count(group, group + 8, 0) < 8)
                precoded.push_back(
                    {index, byte_map::from(std::bind_front(precoded_bits, group, unfrozen)),
                     byte_map::from(std::bind_front(precoder_input, group, unfrozen))});
        }
    }

    /// Packs the payload, the CRC and the dependent frozen bits into their positions.
    void place(const uint8_t* payload, uint32_t mask, scratch& work) const {
        if (order.empty())
            std::copy_n(payload, k, work.payload);
        for (size_t i = 0; i < order.size(); i++)
            work.payload[i] = payload[order[i]];

        std::fill_n(work.payload + k, 8, 0);
        std::fill_n(work.bits, information.size(), 0);
        auto* packed = reinterpret_cast<uint8_t*>(work.bits);
        const uint8_t* next = work.payload;
        uint64_t seen = 0;
        four_words sums{check_offset ^ mask};
        for (const byte_plan& byte : bytes) {
            uint64_t eight;
            std::memcpy(&eight, next, 8);
            seen |= eight;
            next += byte.place.count;
            const unsigned bits = byte.deposit[gather_byte(eight)];
            for (unsigned j = 0; j < 8; j += 4)
                sums ^= load_four(&byte.columns[j]) & load_four(&bit_masks[bits][j]);
            packed[byte.place.index] = bits;
        }
        if (seen & ~uint64_t(0x0101010101010101))
            throw std::invalid_argument("bits must be 0 or 1, one to a byte, but one is " +
                                        std::to_string(*std::max_element(payload, payload + k)) +
                                        "; unpack bytes first");
        const uint32_t check = sums[0] ^ sums[1] ^ sums[2] ^ sums[3];
        for (const check_run& run : checks)
            packed[run.index] |= run.deposit[check >> run.first_bit & 255];
        for (const auto& [position, sources] : parity) {
            uint64_t sum = 0;
            for (size_t i = 0; i < sources.size(); i++)
                sum ^= sources[i] & work.bits[i];
            packed[position / 8] |= (std::popcount(sum) & 1) << position % 8;
        }
        uint8_t state = 0;
        for (const precoded_byte& byte : precoded) {
            const uint8_t bits = packed[byte.index];
            packed[byte.index] = bits | byte.frozen.of(state);
            state ^= byte.input.of(bits);
        }
    }

    /// Replaces the placed bits by the codeword that has them at the information positions.
    ///
    /// Transform, freeze, transform is exact for the usual frozen sets. For any other it leaves an
    /// error only at indices of lower weight, so doing that to the error ends in log2 n turns.
    void make_systematic(scratch& work) const {
        const std::span error(work.error, information.size());
        for (size_t i = 0; i < information.size(); i++)
            work.target[i] = work.error[i] = std::exchange(work.bits[i], 0);
        for (uint64_t wrong = 1; wrong;) {
            transform(error);
            for (size_t i = 0; i < information.size(); i++)
                work.error[i] &= information[i];
            transform(error);
            wrong = 0;
            for (size_t i = 0; i < information.size(); i++) {
                work.bits[i] ^= work.error[i];
                wrong |= work.error[i] = (work.bits[i] ^ work.target[i]) & information[i];
            }
        }
    }

    void transmit(scratch& work, uint8_t* __restrict out) const {
        if (air == sending::bit_reversed)
            for (unsigned low = 0, high = std::countr_zero(n) - 1; low < high; low++, high--)
                swap_index_bits({work.bits, information.size()}, low, high);
        const auto* packed = reinterpret_cast<const uint8_t*>(work.bits);
        uint8_t* codeword = air == sending::by_table ? work.codeword : out;
        const size_t length = sent.size(), packed_bytes = n / 8;
#pragma GCC unroll 4
        for (size_t i = 0; i < packed_bytes; i++)
            std::memcpy(codeword + 8 * i, &spread_table[packed[i]], 8);
        if (air == sending::by_table) {
            const uint16_t* position = sent.data();
#pragma GCC unroll 8
            for (size_t i = 0; i < length; i++)
                out[i] = codeword[position[i]];
        }
        if (!scrambling.empty())
            std::transform(out, out + length, scrambling.data(), out, std::bit_xor());
    }
};

encoder::encoder(const code& description) {
    description.validate();
    d_tables = std::make_shared<tables>(description);
}

size_t encoder::payload_length() const {
    return d_tables->k;
}

size_t encoder::sent_length() const {
    return d_tables->sent.size();
}

size_t encoder::table_bytes() const {
    const tables& it = *d_tables;
    return sizeof(it) + it.parity.size() * heap_bytes(it.information) +
           heap_bytes(it.order, it.checks, it.bytes, it.parity, it.precoded, it.information,
                      it.sent, it.scrambling);
}

void encoder::encode(std::span<const uint8_t> payload, std::span<uint8_t> sent) const {
    encode(payload, sent, 0);
}

void encoder::encode(std::span<const uint8_t> payload, std::span<uint8_t> sent,
                     uint32_t mask) const {
    const tables& it = *d_tables;
    const size_t frames = payload.size() / it.k;
    check_batch(frames, payload.size(), it.k, sent.size(), sent_length());
    scratch work;
    for (size_t frame = 0; frame < frames; frame++) {
        it.place(&payload[frame * it.k], mask, work);
        if (it.systematic)
            it.make_systematic(work);
        else
            transform({work.bits, it.information.size()});
        it.transmit(work, &sent[frame * sent_length()]);
    }
}

} // namespace gr::sdpolar

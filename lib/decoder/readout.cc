// SPDX-License-Identifier: GPL-3.0-or-later
#include "readout.h"

#include "code/bits.h"
#include "code/payload_map.h"
#include "code/words.h"

#include <algorithm>
#include <cstring>
#include <mutex>

namespace gr::sdpolar {

namespace {

/// Codes share these tables, as all of them use the same few masks.
const uint64_t* payload_table(uint8_t mask, bool systematic) {
    static uint64_t tables[2][256][256];
    static std::once_flag filled[2][256];
    uint64_t* table = tables[systematic][mask];
    std::call_once(filled[systematic][mask], [&] {
        for (unsigned byte = 0; byte < 256; byte++)
            table[byte] = spread_byte(extract_bits(systematic ? byte : transform_byte(byte), mask));
    });
    return table;
}

/// What each bit of a row adds to the syndrome.
std::array<uint32_t, 8> row_columns(const uint32_t* columns, bool systematic) {
    std::array<uint32_t, 8> of_row{};
    for (unsigned bit = 0; bit < 8; bit++) {
        const uint8_t reaches = systematic ? 1 << bit : transform_byte(1 << bit);
        for (unsigned j = 0; j < 8; j++)
            of_row[bit] ^= reaches >> j & 1 ? columns[j] : 0;
    }
    return of_row;
}

readout::check_table make_check_table(const std::array<uint32_t, 8>& columns) {
    readout::check_table table;
    for (unsigned half = 0; half < 2; half++) {
        uint32_t sums[16] = {};
        for (unsigned value = 1; value < 16; value++)
            sums[value] = sums[value & (value - 1)] ^ columns[4 * half + std::countr_zero(value)];
        for (unsigned byte = 0; byte < 4; byte++)
            for (unsigned value = 0; value < 16; value++)
                table.sums[byte][half][value] = sums[value] >> 8 * byte;
    }
    return table;
}

} // namespace

readout::readout(const code& description)
    : k(description.payload.size()), systematic(description.systematic),
      check_offset(description.check_offset), order(payload_order(description)) {
    const std::vector<uint32_t> columns = syndrome_columns(description);
    const std::vector<payload_byte> bytes = payload_bytes(description);
    const size_t most = description.checks.empty() ? 0 : bytes.size() + description.checks.size();
    check_rows.reserve(most), check_bits.reserve(8 * most), check_tables.reserve(most);
    payload_rows.reserve(bytes.size());
    for (uint32_t row = 0; row < description.n / 8; row++) {
        const uint32_t* eight = &columns[8 * row];
        if (std::any_of(eight, eight + 8, [](uint32_t column) { return column != 0; })) {
            check_rows.push_back(row);
            const auto of_row = row_columns(eight, systematic);
            check_bits.insert(check_bits.end(), of_row.begin(), of_row.end());
            check_tables.push_back(make_check_table(of_row));
        }
    }
    uint32_t offset = 0;
    for (const payload_byte& byte : bytes) {
        payload_rows.push_back({payload_table(byte.mask, systematic), byte.index, offset});
        d_direct_rows += order.empty() && offset + 8 <= k;
        offset += byte.count;
    }
}

void readout::to_rows(uint8_t* path, size_t n) const {
    if (systematic)
        return;
    const auto update = [&](size_t at, size_t bytes, auto change) {
        uint64_t word = 0;
        std::memcpy(&word, path + at, bytes);
        word = change(word);
        std::memcpy(path + at, &word, bytes);
    };
    const auto inside = [](uint64_t word) {
        transform<3>({&word, 1});
        return word;
    };
    if (n < 64)
        return update(0, n / 8, inside);
    for (size_t at = 0; at < n / 8; at += 8)
        update(at, 8, inside);
    for (size_t half = 8; half < n / 8; half *= 2)
        for (size_t at = 0; at < n / 8; at = (at + 8 + half) & ~half)
            update(at, 8, [&](uint64_t word) {
                uint64_t other;
                std::memcpy(&other, path + at + half, 8);
                return word ^ other;
            });
}

/// Each row writes eight bytes. Several frames share the cost of reading its entry.
template <size_t Frames>
void readout::write(const delivery* frames, size_t row_bytes, size_t rows) const {
    delivery some[Frames];
    std::copy_n(frames, Frames, some);
#pragma GCC unroll 2
    for (const payload_row at : std::span(payload_rows).first(rows))
        for (const delivery& one : some)
            std::memcpy(one.payload + at.offset, &at.bits[one.path[at.row * row_bytes]], 8);
}

void readout::extract(std::span<const delivery> frames, size_t row_bytes, uint8_t* spare) const {
    if (d_direct_rows == 0) {
        for (const delivery& one : frames) {
            const delivery aside{one.path, spare};
            write<1>(&aside, row_bytes, payload_rows.size());
            if (order.empty())
                std::copy_n(spare, k, one.payload);
            const uint8_t* next = spare;
            for (const uint32_t bit : order)
                one.payload[bit] = *next++;
        }
        return;
    }
    size_t done = 0;
    for (; done + 4 <= frames.size(); done += 4)
        write<4>(&frames[done], row_bytes, d_direct_rows);
    for (; done < frames.size(); done++)
        write<1>(&frames[done], row_bytes, d_direct_rows);
    // The last eight bytes are put together first.
    for (const delivery& one : frames) {
        const auto bits = [&](const payload_row& at) {
            return at.bits[one.path[at.row * row_bytes]];
        };
        const payload_row& before = payload_rows[d_direct_rows - 1];
        uint64_t last = bits(before) >> 8 * (k - 8 - before.offset);
        for (const payload_row& at : std::span(payload_rows).subspan(d_direct_rows))
            last |= bits(at) << 8 * (at.offset + 8 - k);
        std::memcpy(one.payload + k - 8, &last, 8);
    }
}

} // namespace gr::sdpolar

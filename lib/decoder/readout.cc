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
        direct_rows += order.empty() && offset + 8 <= k;
        offset += byte.count;
    }
}

void readout::to_rows(uint8_t* path, size_t n) const {
    if (systematic)
        return;
    uint64_t bits[max_length / 64];
    bits[0] = 0;
    std::memcpy(bits, path, n / 8);
    transform<3>({bits, (n + 63) / 64});
    std::memcpy(path, bits, n / 8);
}

void readout::extract(const uint8_t* path, size_t row_bytes, uint8_t* spare,
                      uint8_t* payload) const {
    // Each row writes eight bytes, so the last ones must go through `spare`.
    const std::span<const payload_row> rows(payload_rows);
    const auto write = [=](std::span<const payload_row> some, uint8_t* to) {
#pragma GCC unroll 4
        for (const payload_row& at : some)
            std::memcpy(to + at.offset, &at.bits[path[at.row * row_bytes]], 8);
    };
    write(rows.first(direct_rows), payload);
    write(rows.subspan(direct_rows), spare);
    if (order.empty()) {
        const size_t done = direct_rows < rows.size() ? rows[direct_rows].offset : k;
        std::memcpy(payload + done, spare + done, k - done);
    }
    const uint8_t* next = spare;
    for (const uint32_t bit : order)
        payload[bit] = *next++;
}

} // namespace gr::sdpolar

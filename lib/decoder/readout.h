// SPDX-License-Identifier: GPL-3.0-or-later
// From a path's packed bits to its syndrome and its payload.
#pragma once

#include <gnuradio/sdpolar/code.h>

#include <cstddef>
#include <span>

namespace gr::sdpolar {

/// The engine leaves one byte of each path in each row. For a systematic code that is x. Otherwise
/// it is u, but for the transform inside the byte, which these tables include.
struct readout {
    /// What a row adds to the syndrome: [syndrome byte][half of the row's byte][its value].
    struct alignas(16) check_table {
        uint8_t sums[4][2][16];
    };
    struct payload_row {
        const uint64_t* bits; ///< for each value of the byte, its payload bits, one to a byte
        uint32_t row;
        uint32_t offset;
    };

    explicit readout(const code& description);

    /// Turns a packed x into the bytes that the rows would hold.
    void to_rows(uint8_t* path, size_t n) const;

    /// A path, by its byte of row 0, and the place for its payload.
    struct delivery {
        const uint8_t* path;
        uint8_t* payload;
    };

    /// Writes the payloads. `spare` has room for k + 8.
    void extract(std::span<const delivery> frames, size_t row_bytes, uint8_t* spare) const;

    size_t k;
    bool systematic;
    uint32_t check_offset;
    std::vector<uint32_t> check_rows;
    std::vector<check_table> check_tables;
    std::vector<uint32_t> check_bits; ///< for a single path: what each bit of those rows adds
    std::vector<payload_row> payload_rows;
    std::vector<uint32_t> order;

private:
    template <size_t Frames>
    void write(const delivery* frames, size_t row_bytes, size_t rows) const;

    size_t d_direct_rows = 0; ///< the payload rows whose eight bytes lie inside the payload
};

} // namespace gr::sdpolar

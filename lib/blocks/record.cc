// SPDX-License-Identifier: GPL-3.0-or-later
#include "record.h"

#include <algorithm>
#include <bit>

namespace gr::sdpolar {

frame_record record_of(const frame_run& run, const frame_status& all) {
    const framing& frame = *run.how->frame;
    const segment_decoder& segment = *run.how->segment;
    const unsigned top = segment.options.list_size;
    const unsigned q = segment.options.q ? std::min(segment.options.q, top) : top;
    const auto byte = [](unsigned value) { return std::min<unsigned>(value, UINT8_MAX); };

    frame_record made{};
    made.version = top >> std::size(made.decodings) ? 2 : 1;
    made.crc_ok = all.crc_ok, made.rank = byte(all.rank), made.metric = all.metric;
    made.k = frame.k, made.coded_length = frame.coded_length;
    made.n = segment.n, made.decided_symbols = segment.decided;
    made.symbol_size = segment.options.symbol_size, made.q = byte(q), made.list_size = byte(top);
    made.passes = all.passes;
    unsigned longest = 0;
    const auto charge = [&](size_t passes) {
        for (size_t i = 0; i < std::min(passes, segment.list_sizes.size()); i++) {
            const size_t place = std::countr_zero(segment.list_sizes[i]);
            ++(place < std::size(made.decodings) ? made.decodings[place] : made.long_decodings);
            longest = std::max(longest, segment.list_sizes[i]);
        }
    };
    for (size_t word = 0; word < frame.segments; word++) {
        charge(run.status[word].passes);
        if (segment.either_sign) {
            charge(run.extra_passes[word]);
            made.inverted |= run.inverted[word] && all.crc_ok;
        }
    }
    if (made.version > 1) {
        made.wide_rank = all.rank, made.wide_q = q, made.wide_list_size = top;
        made.longest_list = longest;
    }
    return made;
}

} // namespace gr::sdpolar

// SPDX-License-Identifier: GPL-3.0-or-later
// An inbox whose messages should be PDUs. It trusts none.
#pragma once

#include "inbox.h"
#include "lengths.h"

#include <utility>

namespace gr::sdpolar {

template <class T>
std::span<const T> items_of(const pmt::pmt_t& vector) {
    size_t bytes = 0;
    const void* first = pmt::uniform_vector_elements(vector, bytes);
    return {static_cast<const T*>(first), bytes / sizeof(T)};
}

inline bool is_signed_real(pmt::pmt_t vector) {
    return pmt::is_f32vector(vector) || pmt::is_f64vector(vector) || pmt::is_s8vector(vector) ||
           pmt::is_s16vector(vector) || pmt::is_s32vector(vector) || pmt::is_s64vector(vector);
}

struct pdu {
    pmt::pmt_t metadata, data;
};

class pdu_inbox : public inbox {
protected:
    using inbox::inbox;

    /// Takes a PDU apart. Anything else is a fault, and gives no data.
    pdu open(const letter& it, const length_rule& rule, bool soft) const {
        const auto skip = [&](const char* kind, const std::string& cause) {
            d_log->note(kind, "a PDU is skipped: " + cause);
            return pdu();
        };
        const char* name =
            soft ? "vector of real, signed numbers, such as an f32vector" : "u8vector";
        pdu parts;
        if (pmt::is_pair(it.message))
            parts = {pmt::car(it.message), pmt::cdr(it.message)};
        if (!parts.metadata || !parts.data || !pmt::is_dict(parts.metadata))
            return skip("malformed",
                        std::string("it must be a pair of a dictionary and a ") + name);
        if (!(soft ? is_signed_real(parts.data) : pmt::is_u8vector(parts.data)))
            return skip("malformed", std::string("its data must be a ") + name);
        const char* kind = rule.objection(it.items);
        if (!kind)
            return parts;
        const std::string has = "it has " + std::to_string(it.items) + " items, but must have ";
        return skip(kind, it.items == 0 ? "it is empty"
                          : it.items > rule.most
                              ? has + "at most " + std::to_string(rule.most)
                              : has + "a multiple of " + std::to_string(rule.unit));
    }

    template <class T>
    void add_output(const pmt::pmt_t& port, const pmt::pmt_t& metadata, std::span<T> data) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(data.data());
        d_outputs.emplace_back(port,
                               pmt::cons(metadata, pmt::init_u8vector(data.size_bytes(), bytes)));
    }

    /// Sends a batch's PDUs together, or their reader would fall asleep and be woken for each.
    void publish() {
        for (const auto& [port, message] : std::exchange(d_outputs, {}))
            d_block.message_port_pub(port, message);
    }

    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> d_outputs;
    const pmt::pmt_t d_out = pmt::intern("out");
};

} // namespace gr::sdpolar

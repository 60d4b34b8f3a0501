// SPDX-License-Identifier: GPL-3.0-or-later
// The work of the blocks that take PDUs. They trust none.
#include "inbox.h"
#include "packet/receiver.h"
#include "packet/transmitter.h"

#include <algorithm>
#include <cmath>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

template <class T>
std::span<const T> items_of(const pmt::pmt_t& vector) {
    size_t bytes = 0;
    const void* first = pmt::uniform_vector_elements(vector, bytes);
    return {static_cast<const T*>(first), bytes / sizeof(T)};
}

bool is_signed_real(pmt::pmt_t vector) {
    return pmt::is_f32vector(vector) || pmt::is_f64vector(vector) || pmt::is_s8vector(vector) ||
           pmt::is_s16vector(vector) || pmt::is_s32vector(vector) || pmt::is_s64vector(vector);
}

/// Doubles as floats. Scale carries nothing, so values beyond a float's range are moved into it.
std::vector<float> narrowed(std::span<const double> values) {
    double peak = 0;
    size_t huge = 0;
    for (const double value : values)
        if (std::isfinite(value)) {
            peak = std::max(peak, std::abs(value));
            huge += std::abs(value) > 1e30;
        }
    const bool extreme = (peak > 0 && peak < 1e-30) || huge > values.size() / 4;
    const int shift = extreme ? -std::ilogb(peak) : 0;
    std::vector<float> floats(values.size());
    std::ranges::transform(values, floats.begin(),
                           [&](double value) { return shift ? std::ldexp(value, shift) : value; });
    return floats;
}

std::vector<float> as_floats(const pmt::pmt_t& vector) {
    const auto floats = [](auto values) {
        return std::vector<float>(values.begin(), values.end());
    };
    return pmt::is_f64vector(vector)   ? narrowed(items_of<double>(vector))
           : pmt::is_s8vector(vector)  ? floats(items_of<int8_t>(vector))
           : pmt::is_s16vector(vector) ? floats(items_of<int16_t>(vector))
           : pmt::is_s32vector(vector) ? floats(items_of<int32_t>(vector))
                                       : floats(items_of<int64_t>(vector));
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

class pdu_encoder final : public pdu_inbox {
public:
    pdu_encoder(block& block, std::shared_ptr<transmitter> end)
        : pdu_inbox(block, "in", end->log, 0), d_transmitter(end) {}

private:
    size_t batch_items() const override { return 1 << 16; }

    void handle(std::span<const letter> batch) override {
        for (const letter& it : batch)
            d_log->surviving([&] {
                const auto [metadata, data] = open(it, d_transmitter->rule, false);
                if (!data)
                    return;
                const size_t length = d_transmitter->coded_length(it.items);
                d_coded.resize(std::max(d_coded.size(), length));
                d_transmitter->encode(items_of<uint8_t>(data), d_coded.data());
                add_output(d_out, metadata, std::span(d_coded.data(), length));
            });
        publish();
    }

    const std::shared_ptr<transmitter> d_transmitter;
    std::vector<uint8_t> d_coded;
};

class pdu_decoder final : public pdu_inbox {
public:
    pdu_decoder(block& block, std::shared_ptr<receiver> end, size_t max_backlog)
        : pdu_inbox(block, "in", end->log, max_backlog), d_receiver(end) {}

private:
    size_t batch_items() const override { return d_receiver->batch_values(); }

    void handle(std::span<const letter> batch) override {
        std::vector<received_packet> packets;
        std::vector<pmt::pmt_t> metadata;
        std::vector<std::vector<float>> converted;
        for (const letter& it : batch) {
            pdu parts = open(it, d_receiver->rule, true);
            if (!parts.data)
                continue;
            const float* soft = pmt::is_f32vector(parts.data)
                                    ? items_of<float>(parts.data).data()
                                    : converted.emplace_back(as_floats(parts.data)).data();
            packets.push_back({soft, it.items, std::exchange(d_offset, d_offset + it.items)});
            metadata.push_back(std::move(parts.metadata));
        }
        d_receiver->decode(packets);

        const bool watched = pmt::is_pair(d_block.message_subscribers(d_status));
        for (size_t i = 0; i < packets.size(); i++)
            d_log->surviving([&] {
                const received_packet& packet = packets[i];
                if (packet.records.empty())
                    return;
                if (watched)
                    add_output(d_status, pmt::PMT_NIL, packet.records);
                add_output(packet.passed ? d_out : d_fail,
                           pmt::dict_add(metadata[i], d_crc_ok, pmt::from_bool(packet.passed)),
                           packet.payload);
            });
        publish();
    }

    const std::shared_ptr<receiver> d_receiver;
    const pmt::pmt_t d_fail = pmt::intern("fail"), d_status = pmt::intern("status");
    const pmt::pmt_t d_crc_ok = pmt::intern("crc_ok");
    uint64_t d_offset = 0;
};

/// Gives the sidecar the records of all waiting messages in one call of its `take_records`.
class status_inbox final : public pdu_inbox {
public:
    /// Like the block's C++ half, it does not own `sidecar`.
    status_inbox(block& block, std::shared_ptr<fault_log> log, py::handle sidecar)
        : pdu_inbox(block, "status", log, 0), d_sidecar(sidecar) {}

private:
    size_t batch_items() const override { return 1 << 22; }

    void handle(std::span<const letter> batch) override {
        std::string records;
        for (const letter& it : batch)
            if (const pmt::pmt_t data = open(it, {sizeof(frame_record), 1 << 28}, false).data)
                records.append(items_of<char>(data).data(), it.items);
        const py::gil_scoped_acquire locked;
        d_sidecar.attr("take_records")(py::bytes(records));
    }

    const py::handle d_sidecar;
};

template <class Kind, class... Arguments>
std::shared_ptr<inbox> listening(block& block, Arguments... arguments) {
    const auto made = std::make_shared<Kind>(block, arguments...);
    made->listen();
    return made;
}

} // namespace

void bind_pdus(py::module_& module) {
    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<inbox, std::shared_ptr<inbox>>(module, "Inbox")
        .def("start", &inbox::start)
        .def("drain", &inbox::drain, unlocked)
        .def("backlog", &inbox::backlog, unlocked)
        .def("dropped_count", &inbox::dropped_count);
    module.def("encode_pdus", &listening<pdu_encoder, std::shared_ptr<transmitter>>);
    module.def("decode_pdus", &listening<pdu_decoder, std::shared_ptr<receiver>, size_t>);
    module.def("gather_status", &listening<status_inbox, std::shared_ptr<fault_log>, py::handle>);
}

} // namespace gr::sdpolar::bindings

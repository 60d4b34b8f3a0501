// SPDX-License-Identifier: GPL-3.0-or-later
#include "pdus.h"

#include "pdu_inbox.h"

#include <algorithm>
#include <cmath>

namespace gr::sdpolar {
namespace {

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

class pdu_encoder final : public pdu_inbox {
public:
    pdu_encoder(block& block, std::shared_ptr<transmitter> end)
        : pdu_inbox(block, "in", end->log, 0), d_transmitter(end) {}

private:
    size_t batch_items() const override { return 1 << 16; }

    void handle(std::span<letter> batch) override {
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
        : pdu_inbox(block, "in", end->log, max_backlog), d_receiver(end) {
        d_timed = end->max_delay.has_value();
    }

private:
    size_t batch_items() const override { return d_receiver->batch_values(); }

    size_t held_count() const override { return d_receiver->held_count(); }
    bool is_full() const override { return d_receiver->is_full(); }

    void handle(std::span<letter> batch) override {
        std::vector<batch_packet> packets;
        std::vector<std::vector<float>> converted;
        d_metadata.resize(d_receiver->held_count()); // a stop or an error may have left more
        uint64_t offset = d_offset;
        for (letter& it : batch) {
            pdu parts = open(it, d_receiver->rule, true);
            if (!parts.data) {
                it.message = nullptr;
                continue;
            }
            const float* soft = pmt::is_f32vector(parts.data)
                                    ? items_of<float>(parts.data).data()
                                    : converted.emplace_back(as_floats(parts.data)).data();
            packets.push_back(
                {soft, it.items, std::exchange(offset, offset + it.items), it.arrival});
            d_metadata.push_back(std::move(parts.metadata));
        }
        send(d_receiver->decode(packets, &when_asked_to_stop));
        d_offset = offset;
    }

    void release() override {
        using enum receiver::patience;
        send(d_receiver->release(asked_to_stop() ? cut_all : a_moment));
    }

    void send(std::span<const batch_packet> packets) {
        const bool watched = pmt::is_pair(d_block.message_subscribers(d_status));
        for (size_t i = 0; i < packets.size(); i++)
            d_log->surviving([&] {
                const batch_packet& packet = packets[i];
                if (packet.records.empty())
                    return;
                if (watched)
                    add_output(d_status, pmt::PMT_NIL, packet.records);
                add_output(packet.passed ? d_out : d_fail,
                           pmt::dict_add(d_metadata[i], d_crc_ok, pmt::from_bool(packet.passed)),
                           packet.payload);
            });
        d_metadata.erase(d_metadata.begin(), d_metadata.begin() + packets.size());
        publish();
    }

    const std::shared_ptr<receiver> d_receiver;
    const pmt::pmt_t d_fail = pmt::intern("fail"), d_status = pmt::intern("status");
    const pmt::pmt_t d_crc_ok = pmt::intern("crc_ok");
    uint64_t d_offset = 0;
    std::deque<pmt::pmt_t> d_metadata; ///< of the packets that the receiver has
};

class status_inbox final : public pdu_inbox {
public:
    status_inbox(block& block, std::shared_ptr<fault_log> log,
                 std::function<void(const std::string&)> take)
        : pdu_inbox(block, "status", log, 0), d_take(std::move(take)) {}

private:
    size_t batch_items() const override { return 1 << 22; }

    void handle(std::span<letter> batch) override {
        std::string records;
        for (const letter& it : batch)
            if (const pmt::pmt_t data = open(it, {sizeof(frame_record), 1 << 28}, false).data)
                records.append(items_of<char>(data).data(), it.items);
        d_take(records);
    }

    const std::function<void(const std::string&)> d_take;
};

template <class Kind, class... Arguments>
std::shared_ptr<inbox> listening(block& block, Arguments... arguments) {
    const auto made = std::make_shared<Kind>(block, arguments...);
    made->listen();
    return made;
}

} // namespace

std::shared_ptr<inbox> encode_pdus(block& block, std::shared_ptr<transmitter> end) {
    return listening<pdu_encoder>(block, end);
}

std::shared_ptr<inbox> decode_pdus(block& block, std::shared_ptr<receiver> end,
                                   size_t max_backlog) {
    return listening<pdu_decoder>(block, end, max_backlog);
}

std::shared_ptr<inbox> gather_status(block& block, std::shared_ptr<fault_log> log,
                                     std::function<void(const std::string&)> take) {
    return listening<status_inbox>(block, log, take);
}

} // namespace gr::sdpolar

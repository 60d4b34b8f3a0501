// SPDX-License-Identifier: GPL-3.0-or-later
// The C functions, over the public C++ classes alone.
#include <gnuradio/sdpolar/sdpolar.h>

#include <gnuradio/sdpolar/encoder.h>
#include <gnuradio/sdpolar/modem.h>
#include <gnuradio/sdpolar/tuned_code.h>

#include <algorithm>
#include <cstdio>
#include <deque>
#include <stdexcept>

using namespace gr::sdpolar;
using sample = std::complex<float>;

static_assert(SDPOLAR_MAX_PAYLOAD == max_payload);

struct sdpolar_packets {
    packet_code packets;
    packet_decoder decoding;
};

struct sdpolar_code {
    encoder encoding;
    decoder decoding;
};

struct sdpolar_modem {
    burst_modem modem;
};

struct sdpolar_receiver {
    std::unique_ptr<stream_receiver> stream;
    std::deque<received_packet> waiting = {};

    ptrdiff_t keep(std::vector<received_packet> packets) {
        for (received_packet& packet : packets)
            if (packet.crc_ok)
                waiting.push_back(std::move(packet));
        return waiting.size();
    }
};

namespace {

/// An array, so that reporting a lack of memory needs none.
thread_local char last_error[512];

/// Runs `work`, and turns an exception into -1 or null.
template <class Work>
auto guarded(Work work) noexcept -> decltype(work()) {
    try {
        return work();
    } catch (const std::bad_alloc&) {
        std::snprintf(last_error, sizeof(last_error), "there is not enough memory");
    } catch (const std::exception& error) {
        std::snprintf(last_error, sizeof(last_error), "%s", error.what());
    }
    if constexpr (std::is_pointer_v<decltype(work())>)
        return nullptr;
    else
        return -1;
}

template <class T>
T* given(T* pointer, const char* name) {
    if (!pointer)
        throw std::invalid_argument(std::string(name) + " is NULL");
    return pointer;
}

template <class T>
std::span<const T> input(const T* first, size_t count, const char* name) {
    if (count > PTRDIFF_MAX / sizeof(T))
        throw std::invalid_argument(std::string(name) + " cannot have so many items; is its "
                                                        "count the -1 of a call that failed?");
    return {count ? given(first, name) : first, count};
}

template <class T>
T* output(T* first, size_t room, size_t needed, const char* name) {
    if (room < needed)
        throw std::invalid_argument(std::string(name) + " has room for " + std::to_string(room) +
                                    " items, but needs " + std::to_string(needed));
    return given(first, name);
}

template <class T>
ptrdiff_t copy_out(const std::vector<T>& items, T* to) {
    return std::ranges::copy(items, to).out - to;
}

unsigned not_negative(int value, const char* name) {
    if (value < 0)
        throw std::invalid_argument(std::string(name) + "=" + std::to_string(value) +
                                    " is negative");
    return value;
}

decoder_options adaptive(int list_size) {
    decoder_options options;
    options.list_size = not_negative(list_size, "list_size");
    options.adaptive = true;
    return options;
}

void expect(size_t count, size_t length, const char* items) {
    if (count != length)
        throw std::invalid_argument("a frame has " + std::to_string(length) + " " + items +
                                    ", not " + std::to_string(count));
}

} // namespace

const char* sdpolar_error(void) {
    return last_error;
}

void sdpolar_set_cache_limit(size_t bytes) {
    guarded([&] { return set_cache_limit(bytes); });
}

sdpolar_packets* sdpolar_packets_new(const char* rate, int version, int list_size) {
    return guarded([&] {
        const packet_code packets(code_rate::parse(given(rate, "rate")), true,
                                  not_negative(version, "version"));
        return new sdpolar_packets{packets, packet_decoder(packets, adaptive(list_size))};
    });
}

ptrdiff_t sdpolar_packets_length(const sdpolar_packets* self, size_t size) {
    return guarded(
        [&]() -> ptrdiff_t { return given(self, "the object")->packets.coded_length(size); });
}

ptrdiff_t sdpolar_packets_encode(const sdpolar_packets* self, const uint8_t* payload, size_t size,
                                 uint8_t* bits, size_t room) {
    return guarded([&] {
        output(bits, room, given(self, "the object")->packets.coded_length(size), "bits");
        return copy_out(self->packets.encode(input(payload, size, "payload")), bits);
    });
}

ptrdiff_t sdpolar_packets_decode(const sdpolar_packets* self, const float* soft, size_t count,
                                 uint8_t* payload, size_t room) {
    return guarded([&] {
        const auto values = input(soft, count, "soft");
        output(payload, room, given(self, "the object")->packets.payload_size(count), "payload");
        const auto bytes = self->decoding.decode(values);
        return bytes ? copy_out(*bytes, payload) : 0;
    });
}

void sdpolar_packets_free(sdpolar_packets* self) {
    delete self;
}

sdpolar_code* sdpolar_code_new(int length, int k, int detection_bits, int list_size) {
    return guarded([&] {
        const code tuned = tuned_code(not_negative(length, "length"), not_negative(k, "k"),
                                      not_negative(detection_bits, "detection_bits"));
        return new sdpolar_code{encoder(tuned), decoder(tuned, adaptive(list_size))};
    });
}

ptrdiff_t sdpolar_code_encode(const sdpolar_code* self, const uint8_t* payload, size_t count,
                              uint8_t* bits, size_t room) {
    return guarded([&]() -> ptrdiff_t {
        const encoder& coder = given(self, "the object")->encoding;
        const size_t length = coder.sent_length();
        expect(count, coder.payload_length(), "payload bits");
        coder.encode(input(payload, count, "payload"),
                     {output(bits, room, length, "bits"), length});
        return length;
    });
}

ptrdiff_t sdpolar_code_decode(const sdpolar_code* self, const float* soft, size_t count,
                              uint8_t* payload, size_t room) {
    return guarded([&] {
        const decoder& coder = given(self, "the object")->decoding;
        expect(count, coder.sent_length(), "soft values");
        std::vector<uint8_t> bits(coder.payload_length());
        output(payload, room, bits.size(), "payload");
        frame_status status;
        coder.decode(input(soft, count, "soft"), bits, {&status, 1});
        return status.crc_ok ? copy_out(bits, payload) : 0;
    });
}

void sdpolar_code_free(sdpolar_code* self) {
    delete self;
}

sdpolar_modem* sdpolar_modem_new(const char* modulation, const char* rate, int samples_per_symbol,
                                 double max_offset, int preamble_scale, int list_size) {
    return guarded([&] {
        return new sdpolar_modem{
            burst_modem({given(modulation, "modulation"), code_rate::parse(given(rate, "rate")),
                         samples_per_symbol, max_offset, preamble_scale,
                         not_negative(list_size, "list_size")})};
    });
}

ptrdiff_t sdpolar_modem_length(const sdpolar_modem* self, size_t size) {
    return guarded(
        [&]() -> ptrdiff_t { return given(self, "the object")->modem.burst_length(size); });
}

ptrdiff_t sdpolar_modem_modulate(const sdpolar_modem* self, const uint8_t* payload, size_t size,
                                 float* samples, size_t room) {
    return guarded([&]() -> ptrdiff_t {
        const size_t length = given(self, "the object")->modem.burst_length(size);
        sample* const first = output(reinterpret_cast<sample*>(samples), room, length, "samples");
        self->modem.modulate(input(payload, size, "payload"), {first, length});
        return length;
    });
}

void sdpolar_modem_free(sdpolar_modem* self) {
    delete self;
}

sdpolar_receiver* sdpolar_receiver_new(const sdpolar_modem* modem) {
    return guarded([&] { return new sdpolar_receiver{given(modem, "modem")->modem.receiver()}; });
}

ptrdiff_t sdpolar_receiver_push(sdpolar_receiver* self, const float* samples, size_t count) {
    return guarded([&] {
        const auto values = input(reinterpret_cast<const sample*>(samples), count, "samples");
        return given(self, "the object")->keep(self->stream->push(values));
    });
}

ptrdiff_t sdpolar_receiver_finish(sdpolar_receiver* self) {
    return guarded([&] { return given(self, "the object")->keep(self->stream->finish()); });
}

ptrdiff_t sdpolar_receiver_read(sdpolar_receiver* self, uint8_t* payload, size_t room,
                                sdpolar_burst* burst) {
    return guarded([&]() -> ptrdiff_t {
        if (given(self, "the object")->waiting.empty())
            return 0;
        const received_packet& it = self->waiting.front();
        const ptrdiff_t size = copy_out(it.data, output(payload, room, it.data.size(), "payload"));
        if (burst)
            *burst = {it.start, it.snr_db, it.frequency, it.clock_ppm};
        self->waiting.pop_front();
        return size;
    });
}

void sdpolar_receiver_free(sdpolar_receiver* self) {
    delete self;
}

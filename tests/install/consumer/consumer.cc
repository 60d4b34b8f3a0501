// SPDX-License-Identifier: GPL-3.0-or-later
// A user's program: the (8, 4) code corrects a wrong bit.
#include <gnuradio/sdpolar/decoder.h>
#include <gnuradio/sdpolar/encoder.h>

#include <array>
#include <cstdio>

int main() {
    gr::sdpolar::code code;
    code.n = 8;
    code.payload = {3, 5, 6, 7};
    code.sent = {0, 1, 2, 3, 4, 5, 6, 7};

    const std::array<uint8_t, 4> payload = {1, 0, 1, 1};
    std::array<uint8_t, 8> sent;
    gr::sdpolar::encoder(code).encode(payload, sent);
    std::array<float, 8> soft;
    for (size_t i = 0; i < 8; i++)
        soft[i] = (sent[i] != (i == 2)) ? 1 : -1;

    std::array<uint8_t, 4> decoded;
    std::array<gr::sdpolar::frame_status, 1> status;
    gr::sdpolar::decoder(code).decode(soft, decoded, status);
    std::puts(decoded == payload ? "corrected" : "wrong");
    return decoded != payload;
}

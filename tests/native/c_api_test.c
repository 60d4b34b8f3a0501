/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "check.h"

#include <gnuradio/sdpolar/sdpolar.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REFUSED(call, cause) CHECK((call) == -1 && strstr(sdpolar_error(), cause))
#define NOT_MADE(call, cause) CHECK((call) == NULL && strstr(sdpolar_error(), cause))

enum { untouched = 0x55 };
static const uint8_t polar[] = {'p', 'o', 'l', 'a', 'r'};

static int is_untouched(const void* buffer, size_t bytes) {
    const uint8_t* first = buffer;
    return first[0] == untouched && !memcmp(first, first + 1, bytes - 1);
}

/* With every 19th bit wrong. */
static void soften(const uint8_t* bits, float* soft, size_t count) {
    for (size_t i = 0; i < count; i++)
        soft[i] = (bits[i] ? 1.0f : -1.0f) * (i % 19 ? 1.0f : -0.5f);
}

static void packets(void) {
    /* The test vector of docs/packets.md. */
    static const uint8_t sent[] = {0xae, 0xa9, 0x34, 0x0c, 0xaf, 0xa5, 0xda,
                                   0xcb, 0x8e, 0x38, 0xe6, 0xe9, 0xd3, 0x72};
    uint8_t bits[112], payload[5], packed[14] = {0};
    float soft[112];
    sdpolar_packets* it = sdpolar_packets_new("0.5", 2, 1024);
    CHECK(sdpolar_packets_length(it, 5) == 112);

    memset(bits, untouched, sizeof(bits));
    REFUSED(sdpolar_packets_encode(it, polar, 5, bits, 111), "room for 111 items, but needs 112");
    REFUSED(sdpolar_packets_encode(it, polar, 0, bits, 112), "1 to 65535 bytes, not 0");
    REFUSED(sdpolar_packets_encode(it, polar, (size_t)-1, bits, 112), "1 to 65535 bytes");
    REFUSED(sdpolar_packets_encode(it, NULL, 5, bits, 112), "payload is NULL");
    REFUSED(sdpolar_packets_encode(it, polar, 5, NULL, 112), "bits is NULL");
    REFUSED(sdpolar_packets_encode(NULL, polar, 5, bits, 112), "NULL");
    CHECK(is_untouched(bits, sizeof(bits)));
    CHECK(sdpolar_packets_encode(it, polar, 5, bits, 112) == 112);
    for (size_t i = 0; i < 112; i++)
        packed[i / 8] |= bits[i] << (7 - i % 8);
    CHECK(!memcmp(packed, sent, sizeof(sent)));

    soften(bits, soft, 112);
    memset(payload, untouched, sizeof(payload));
    REFUSED(sdpolar_packets_decode(it, soft, 112, payload, 4), "room for 4");
    REFUSED(sdpolar_packets_decode(it, soft, 111, payload, 5), "the nearest has 96 or 112");
    REFUSED(sdpolar_packets_decode(it, soft, (size_t)-1, payload, 5), "a call that failed");
    REFUSED(sdpolar_packets_decode(it, NULL, 112, payload, 5), "soft is NULL");
    CHECK(sdpolar_packets_decode(it, soft, 96, payload, 5) == 0);
    CHECK(is_untouched(payload, sizeof(payload)));
    CHECK(sdpolar_packets_decode(it, soft, 112, payload, 5) == 5 && !memcmp(payload, polar, 5));
    sdpolar_packets_free(it);
    sdpolar_packets_free(NULL);

    NOT_MADE(sdpolar_packets_new("1/2/3", 2, 8), "is not a rate");
    NOT_MADE(sdpolar_packets_new("1/0", 2, 8), "is not a rate");
    NOT_MADE(sdpolar_packets_new("", 2, 8), "is not a rate");
    NOT_MADE(sdpolar_packets_new("0.95", 2, 8), "from 1/8 to 9/10");
    NOT_MADE(sdpolar_packets_new(NULL, 2, 8), "rate is NULL");
    NOT_MADE(sdpolar_packets_new("1/2", 0, 8), "version=0");
    NOT_MADE(sdpolar_packets_new("1/2", 2, 3), "list_size=3");
    NOT_MADE(sdpolar_packets_new("1/2", 2, -8), "list_size=-8");
}

static void code(void) {
    uint8_t payload[40], decoded[40], bits[136];
    float soft[136];
    sdpolar_code* it = sdpolar_code_new(136, 40, 10, 64);
    for (size_t i = 0; i < 40; i++)
        payload[i] = i % 3 == 0;
    memset(bits, untouched, sizeof(bits));
    REFUSED(sdpolar_code_encode(it, payload, 39, bits, 136), "40 payload bits, not 39");
    REFUSED(sdpolar_code_encode(it, payload, 40, bits, 135), "room for 135");
    payload[39] += 2;
    REFUSED(sdpolar_code_encode(it, payload, 40, bits, 136), "0 or 1");
    payload[39] -= 2;
    CHECK(is_untouched(bits, sizeof(bits)));
    CHECK(sdpolar_code_encode(it, payload, 40, bits, 136) == 136);
    soften(bits, soft, 136);
    REFUSED(sdpolar_code_decode(it, soft, 136, decoded, 39), "room for 39");
    REFUSED(sdpolar_code_decode(it, soft, 128, decoded, 40), "136 soft values, not 128");
    CHECK(sdpolar_code_decode(it, soft, 136, decoded, 40) == 40 && !memcmp(decoded, payload, 40));
    memset(soft, 0, sizeof(soft));
    CHECK(sdpolar_code_decode(it, soft, 136, decoded, 40) == 0);
    sdpolar_code_free(it);

    NOT_MADE(sdpolar_code_new(31, 8, 0, 8), "length >= 32");
    NOT_MADE(sdpolar_code_new(64, 0, 0, 8), "k >= 1");
    NOT_MADE(sdpolar_code_new(64, 60, 4, 8), "use k <= 50 or length >= 74");
    NOT_MADE(sdpolar_code_new(64, 8, 23, 8), "detection_bits <= 22");
}

static void modem(void) {
    enum { lead = 300 };
    sdpolar_modem* it = sdpolar_modem_new("16-QAM", "0.33", 3, 0.05, 1, 64);
    const ptrdiff_t length = sdpolar_modem_length(it, 5), total = 2 * (lead + length);
    float* samples = calloc(2 * total, sizeof(float));
    sdpolar_receiver* receiver = sdpolar_receiver_new(it);
    uint8_t payload[5];
    sdpolar_burst burst;
    ptrdiff_t waiting = 0;
    REFUSED(sdpolar_modem_modulate(it, polar, 5, samples, length - 1), "room for");
    REFUSED(sdpolar_modem_length(it, 65536), "1 to 65535 bytes");
    for (ptrdiff_t at = lead; at < total; at += lead + length)
        CHECK(sdpolar_modem_modulate(it, polar, 5, samples + 2 * at, length) == length);
    sdpolar_modem_free(it);

    CHECK(sdpolar_receiver_read(receiver, payload, 5, NULL) == 0);
    REFUSED(sdpolar_receiver_push(receiver, NULL, 1), "samples is NULL");
    for (ptrdiff_t at = 0; at < total; at += 2)
        waiting = sdpolar_receiver_push(receiver, samples + 2 * at, 2);
    CHECK(waiting >= 1 && sdpolar_receiver_finish(receiver) == 2);
    REFUSED(sdpolar_receiver_push(receiver, samples, 1), "has been finished");
    REFUSED(sdpolar_receiver_read(receiver, payload, 4, &burst), "room for 4");
    for (ptrdiff_t at = lead; at < total; at += lead + length) {
        CHECK(sdpolar_receiver_read(receiver, payload, 5, &burst) == 5);
        CHECK(!memcmp(payload, polar, 5) && burst.start == at && burst.snr_db > 25);
        CHECK(fabs(burst.frequency) < 1e-4);
    }
    CHECK(sdpolar_receiver_read(receiver, payload, 5, NULL) == 0);
    sdpolar_receiver_free(receiver);
    free(samples);

    NOT_MADE(sdpolar_modem_new("8psk", "1/2", 4, 0.05, 1, 8), "bpsk, qpsk, 16qam");
    NOT_MADE(sdpolar_modem_new("qpsk", "3/5", 4, 0.05, 1, 8), "1/8, 1/4, 1/3");
    NOT_MADE(sdpolar_modem_new("qpsk", "1/2", -4, 0.05, 1, 8), "samples_per_symbol >= 2");
    NOT_MADE(sdpolar_modem_new("qpsk", "1/2", 4, NAN, 1, 8), "max_offset");
    NOT_MADE(sdpolar_modem_new("qpsk", "1/2", 4, 0.05, 0, 8), "preamble_scale >= 1");
    NOT_MADE(sdpolar_modem_new("qpsk", "1/2", 4, 0.05, 1, 0), "list_size=0");
    NOT_MADE(sdpolar_receiver_new(NULL), "modem is NULL");
}

void check_c_api(void) {
    packets();
    code();
    modem();
}

/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Tuned codes, packets and the burst modem, for C99. `pkg-config gnuradio-sdpolar` has the flags.
 *
 * A bad call gives -1 or NULL, and writes nothing; sdpolar_error() then says why. `room` is what a
 * buffer holds, and one that is too short makes a bad call. Bits are one to a byte. A positive soft
 * value means 1, at any scale. Samples are pairs of floats, I and then Q, and are counted in pairs.
 * Threads may share any object that a function takes as const. The free functions take NULL too. */
#ifndef GNURADIO_SDPOLAR_SDPOLAR_H
#define GNURADIO_SDPOLAR_SDPOLAR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SDPOLAR_MAX_PAYLOAD 65535

/* Why this thread's last call failed. The text lasts until its next call that fails. */
const char* sdpolar_error(void);

/* Bounds the memory for the codes of the packet sizes that were used last: 128 MB at first. */
void sdpolar_set_cache_limit(size_t bytes);

/* Packets of 1 to SDPOLAR_MAX_PAYLOAD bytes, interleaved, with an adaptive decoder. `rate` is a
 * number or a fraction such as "2/3". Use version 2 and a list of 1024 for a new link. */
typedef struct sdpolar_packets sdpolar_packets;
sdpolar_packets* sdpolar_packets_new(const char* rate, int version, int list_size);
/* The bits on the air for a payload of `size` bytes. */
ptrdiff_t sdpolar_packets_length(const sdpolar_packets*, size_t size);
/* Gives the number of bits. */
ptrdiff_t sdpolar_packets_encode(const sdpolar_packets*, const uint8_t* payload, size_t size,
                                 uint8_t* bits, size_t room);
/* Gives the payload's size, or 0 if it fails its check. */
ptrdiff_t sdpolar_packets_decode(const sdpolar_packets*, const float* soft, size_t count,
                                 uint8_t* payload, size_t room);
void sdpolar_packets_free(sdpolar_packets*);

/* A tuned code that sends frames of `k` bits in `length`, with an adaptive decoder. A wrong frame
 * passes with a probability of about 2^-detection_bits or less. */
typedef struct sdpolar_code sdpolar_code;
sdpolar_code* sdpolar_code_new(int length, int k, int detection_bits, int list_size);
/* Takes one frame's `k` bits, and gives `length`. */
ptrdiff_t sdpolar_code_encode(const sdpolar_code*, const uint8_t* payload, size_t count,
                              uint8_t* bits, size_t room);
/* Takes one frame's `length` soft values, and gives `k`, or 0 if it fails its check. */
ptrdiff_t sdpolar_code_decode(const sdpolar_code*, const float* soft, size_t count,
                              uint8_t* payload, size_t room);
void sdpolar_code_free(sdpolar_code*);

/* The burst modem. The usual values are "qpsk", "1/2", 4, 0.05, 1 and 1024; modem.h explains them.
 */
typedef struct sdpolar_modem sdpolar_modem;
sdpolar_modem* sdpolar_modem_new(const char* modulation, const char* rate, int samples_per_symbol,
                                 double max_offset, int preamble_scale, int list_size);
/* The samples in the burst of a payload of `size` bytes. */
ptrdiff_t sdpolar_modem_length(const sdpolar_modem*, size_t size);
/* Gives the number of samples. */
ptrdiff_t sdpolar_modem_modulate(const sdpolar_modem*, const uint8_t* payload, size_t size,
                                 float* samples, size_t room);
void sdpolar_modem_free(sdpolar_modem*);

typedef struct sdpolar_burst {
    int64_t start;    /* the index of its first sample */
    double snr_db;    /* Es/N0 */
    double frequency; /* the carrier's offset, in symbol rates */
    double clock_ppm; /* by how much the sender's clock is faster */
} sdpolar_burst;

/* Finds a modem's bursts in one stream. It may outlive the modem. */
typedef struct sdpolar_receiver sdpolar_receiver;
sdpolar_receiver* sdpolar_receiver_new(const sdpolar_modem*);
/* Takes the next samples, and gives the number of good packets that wait to be read. */
ptrdiff_t sdpolar_receiver_push(sdpolar_receiver*, const float* samples, size_t count);
/* The same for the stream's end, which may complete a last packet. */
ptrdiff_t sdpolar_receiver_finish(sdpolar_receiver*);
/* Gives the oldest waiting packet's size, or 0 if none waits. After a bad call it still waits.
 * `burst` may be NULL. */
ptrdiff_t sdpolar_receiver_read(sdpolar_receiver*, uint8_t* payload, size_t room,
                                sdpolar_burst* burst);
void sdpolar_receiver_free(sdpolar_receiver*);

#ifdef __cplusplus
}
#endif
#endif

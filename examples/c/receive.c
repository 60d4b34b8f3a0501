/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Prints the packets in a recording of the burst modem: complex floats, at 4 samples a symbol.
 *
 *     cc receive.c -o receive $(pkg-config --cflags --libs gnuradio-sdpolar)
 *     ./receive < recording.cf32
 */
#include <gnuradio/sdpolar/sdpolar.h>

#include <stdio.h>

enum { piece = 4096 };

static void print_packets(sdpolar_receiver* receiver) {
    static uint8_t payload[SDPOLAR_MAX_PAYLOAD];
    sdpolar_burst burst;
    ptrdiff_t size;
    while ((size = sdpolar_receiver_read(receiver, payload, sizeof(payload), &burst)) > 0) {
        printf("sample %lld, %.1f dB: ", (long long)burst.start, burst.snr_db);
        for (ptrdiff_t i = 0; i < size; i++)
            printf(payload[i] >= ' ' && payload[i] <= '~' ? "%c" : "\\x%02x", payload[i]);
        printf("\n");
    }
}

int main(void) {
    static float samples[2 * piece];
    sdpolar_modem* modem = sdpolar_modem_new("qpsk", "1/2", 4, 0.05, 1, 1024);
    sdpolar_receiver* receiver = modem ? sdpolar_receiver_new(modem) : NULL;
    int good = receiver != NULL;
    for (size_t count = 1; good && count > 0;) {
        count = fread(samples, 2 * sizeof(float), piece, stdin);
        good = (count ? sdpolar_receiver_push(receiver, samples, count)
                      : sdpolar_receiver_finish(receiver)) >= 0;
        print_packets(receiver);
    }
    if (!good || ferror(stdin))
        fprintf(stderr, "receive: %s\n", good ? "cannot read the recording" : sdpolar_error());
    sdpolar_receiver_free(receiver);
    sdpolar_modem_free(modem);
    return !good || ferror(stdin);
}

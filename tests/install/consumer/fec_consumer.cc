// SPDX-License-Identifier: GPL-3.0-or-later
// The same CMake target brings the gr-fec coders.
#include <gnuradio/sdpolar/fec_decoder.h>
#include <gnuradio/sdpolar/fec_encoder.h>
#include <gnuradio/sdpolar/tuned_code.h>

int main() {
    using namespace gr::sdpolar;
    const code tuned = tuned_code(100, 40);
    return fec_encoder::make(tuned)->get_output_size() != 100 ||
           fec_decoder::make(tuned)->get_output_size() != 40;
}

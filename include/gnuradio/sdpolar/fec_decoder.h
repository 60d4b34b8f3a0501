// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/sdpolar/decoder.h>
#include <gnuradio/sdpolar/packets.h>

namespace gr::sdpolar {

/// A decoder for gr-fec's streaming, tagged and asynchronous blocks. Give each block its own.
///
/// Floats go in, positive for 1, and bits come out one to a byte. gr-fec has no way to drop or mark
/// a frame, so one that fails its CRC comes out as the best path and is counted. A packet of a
/// wrong size has zeros for what is no whole frame, and is counted and logged. gr-fec rounds a
/// packet's length, which hides a slip of about one payload bit.
class fec_decoder : public fec::generic_decoder {
public:
    using sptr = std::shared_ptr<fec_decoder>;

    // Each throws std::invalid_argument for a bad code, rate or option.
    /// For packets of whole frames.
    static sptr make(const code& description, const decoder_options& options = {});
    static sptr make(const decoder& inner);
    /// For packets of 1 to 65,535 whole bytes, each of which is one frame.
    static sptr make(code_rate rate, const decoder_options& options = {});

    virtual uint64_t frames() const = 0;      ///< decoded so far
    virtual uint64_t failures() const = 0;    ///< frames that failed the CRC
    virtual uint64_t bad_packets() const = 0; ///< that visibly had a wrong size

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::sdpolar

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/sdpolar/code.h>
#include <gnuradio/sdpolar/packets.h>

namespace gr::sdpolar {

/// An encoder for gr-fec's streaming, tagged and asynchronous blocks. Give each block its own.
///
/// Bits go in and out one to a byte. A packet of a size that it cannot carry is dropped, counted
/// and logged.
class fec_encoder : public fec::generic_encoder {
public:
    using sptr = std::shared_ptr<fec_encoder>;

    /// For packets of whole frames. Throws std::invalid_argument unless `description` is a code.
    static sptr make(const code& description);
    /// For packets of 1 to 65,535 whole bytes, each of which is one frame. Throws
    /// std::invalid_argument unless the rate is from 1/8 to 9/10.
    static sptr make(code_rate rate);

    virtual uint64_t frames() const = 0;      ///< encoded so far
    virtual uint64_t bad_packets() const = 0; ///< that were dropped

protected:
    using generic_encoder::generic_encoder;
};

} // namespace gr::sdpolar

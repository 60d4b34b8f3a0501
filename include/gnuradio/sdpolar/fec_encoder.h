// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/sdpolar/code.h>

namespace gr::sdpolar {

/// An encoder for gr-fec's streaming, tagged and asynchronous blocks. Give each block its own.
///
/// Bits go in and out one to a byte. A packet may hold any number of whole frames; one of another
/// size is dropped, counted and logged.
class fec_encoder : public fec::generic_encoder {
public:
    using sptr = std::shared_ptr<fec_encoder>;

    /// Throws std::invalid_argument unless `description` is a code.
    static sptr make(const code& description);

    virtual uint64_t frames() const = 0;      ///< encoded so far
    virtual uint64_t bad_packets() const = 0; ///< that were not a whole number of frames

protected:
    using generic_encoder::generic_encoder;
};

} // namespace gr::sdpolar

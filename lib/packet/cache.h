// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::sdpolar {

/// The encoders and decoders of the segments that were used last, up to a limit in bytes.
class code_cache;

code_cache& the_cache();

/// Each Python extension links its own copy of this library. So that the process has one cache and
/// one limit, the second takes the first's, before it makes any code.
void share_cache(code_cache& other);

} // namespace gr::sdpolar

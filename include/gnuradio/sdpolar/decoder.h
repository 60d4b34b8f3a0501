// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/code.h>

#include <compare>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

namespace gr::sdpolar {

inline constexpr unsigned max_list_size = 4096;
/// The most that L * n * threads may be. The decoder needs about 4.5 bytes for each.
inline constexpr size_t max_path_positions = 1 << 28;

enum class precision { automatic, float32, int16, int8 };

struct decoder_options {
    unsigned list_size = 4;   ///< L: a power of two up to max_list_size
    unsigned symbol_size = 8; ///< M: 1, 2, 4 or 8
    unsigned q = 0;           ///< candidates kept for each path in the first stage; 0 means L
    precision arithmetic = precision::automatic; ///< lists over 32 take int16 for int8
    bool adaptive = false; ///< try shorter lists first, and stop at one that passes the CRC
    unsigned threads = 1;
    std::string instruction_set; ///< one of instruction_sets(); empty means the first

    auto operator<=>(const decoder_options&) const = default;
};

/// Which paths pass. A path's syndrome is its check bits XOR those that its payload calls for.
struct acceptance {
    uint32_t mask = ~0u; ///< the syndrome bits that count
    /// The masked syndromes that pass, in ascending order. Empty means zero alone.
    std::span<const uint32_t> syndromes;
};

struct frame_status {
    float metric;      ///< sum of |soft| where the chosen codeword contradicts the input
    uint32_t syndrome; ///< of the chosen path, unmasked
    uint32_t rank;     ///< the chosen path's place in the final list; 0 is the best metric
    uint16_t passes;   ///< how many of decoder::list_sizes() were tried
    bool crc_ok;
    bool hard_input; ///< the input held zeros and ones and nothing else: bits, by mistake
};

/// Asked every few milliseconds of work, on the caller's thread, whether to stop.
using stop_request = std::function<bool()>;

/// What a decoding throws when it is told to stop. Its results then mean nothing.
struct stopped : std::runtime_error {
    stopped() : runtime_error("the decoding was stopped") {}
};

/// How much of a decoding to do.
struct effort {
    /// The range of decoder::list_sizes() to try. Its last pass is treated as the last of all.
    size_t first_pass = 0, end_pass = SIZE_MAX;
    const stop_request* stop = nullptr;
};

/// The symbol-decision list decoder. Cheap to copy, and safe to share between threads.
class decoder {
public:
    explicit decoder(const code& description, const decoder_options& options = {});

    size_t payload_length() const;
    size_t sent_length() const;
    size_t check_length() const;  ///< the CRC's bits; 0 without one
    precision arithmetic() const; ///< never `automatic`
    std::string instruction_set() const;
    std::vector<unsigned> list_sizes() const; ///< of each pass, in the order tried
    size_t table_bytes() const;               ///< the memory that it and its copies hold

    /// Decodes `status.size()` back-to-back frames. A positive soft value means 1, at any scale;
    /// zero and NaN are erasures. The payload comes out one bit to a byte.
    void decode(std::span<const float> soft, std::span<uint8_t> payload,
                std::span<frame_status> status, const acceptance& accept = {},
                const effort& work = {}) const;

    /// Whether the passes after those that gave this status would not be tried.
    bool is_final(const frame_status& status) const;

private:
    struct plan;
    std::shared_ptr<const plan> d_plan;
};

/// The instruction sets that both this build and this CPU have, fastest first.
std::vector<std::string> instruction_sets();

} // namespace gr::sdpolar

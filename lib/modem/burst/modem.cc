// SPDX-License-Identifier: GPL-3.0-or-later
// The public face of the burst modem.
#include "code/range.h"
#include "receiver.h"

#include <cctype>
#include <stdexcept>

namespace gr::sdpolar {

namespace modem {

header mode_of(const burst_options& options) {
    std::string name, choices;
    for (const unsigned char letter : options.modulation)
        if (letter != '-')
            name += std::tolower(letter);
    const size_t modulation = std::ranges::find(modulation_names, name) - modulation_names.begin();
    if (modulation == modulation_names.size()) {
        for (const char* it : modulation_names)
            choices += (choices.empty() ? "" : ", ") + std::string(it);
        throw std::invalid_argument("modulation='" + options.modulation +
                                    "' is not supported; use one of " + choices);
    }
    for (unsigned rate = 0; rate < burst_rates.size(); rate++) {
        // So that 0.33 will do for 1/3. In integers, it is a difference under 0.005.
        const int64_t p = burst_rates[rate].numerator, q = burst_rates[rate].denominator;
        const int64_t denominator = options.rate.denominator;
        if (200 * std::abs(p * denominator - q * options.rate.numerator) < q * denominator)
            return {unsigned(modulation), rate, 0};
        choices += (choices.empty() ? "" : ", ") + burst_rates[rate].text();
    }
    throw std::invalid_argument("rate=" + options.rate.text() +
                                " is not one that a burst's header can name; use one of " +
                                choices);
}

namespace {

class whole_stream final : public stream_receiver {
public:
    whole_stream(const burst_options& options, const pace& how)
        : d_receiver(std::in_place, options, how) {}

    std::vector<received_packet> push(std::span<const sample> samples) override {
        if (!d_receiver)
            throw std::invalid_argument("this stream has been finished; start another receiver");
        std::vector<received_burst> bursts;
        do
            samples = samples.subspan(d_receiver->push(samples, bursts));
        while (!samples.empty());
        return {std::move_iterator(bursts.begin()), std::move_iterator(bursts.end())};
    }

    std::vector<received_packet> finish() override {
        std::vector<received_burst> bursts;
        if (d_receiver)
            d_receiver->finish(bursts);
        d_receiver.reset();
        return {std::move_iterator(bursts.begin()), std::move_iterator(bursts.end())};
    }

private:
    std::optional<burst_receiver> d_receiver;
};

} // namespace
} // namespace modem

struct burst_modem::parts {
    burst_options options;
    modem::header mode;
    modem::waveform form;

    modem::header for_size(size_t size) const { return {mode.modulation, mode.rate, size}; }
};

burst_modem::burst_modem(const burst_options& options) {
    const modem::header mode = modem::mode_of(options);
    check_range("samples_per_symbol", options.samples_per_symbol, 2, 16);
    check_range("preamble_scale", options.preamble_scale, 1, 16);
    if (!(options.max_offset >= 0 && options.max_offset <= 0.25))
        throw std::invalid_argument(
            "max_offset is out of range; it is a share of the symbol rate, from 0 to 0.25");
    packet_decoder(mode.packets(), modem::payload_options(options)); // which checks them
    parts made{options, mode, modem::waveform(options.samples_per_symbol, options.preamble_scale)};
    made.options.modulation = modem::modulation_names[mode.modulation];
    made.options.rate = modem::burst_rates[mode.rate];
    d_parts = std::make_shared<parts>(std::move(made));
}

const burst_options& burst_modem::options() const {
    return d_parts->options;
}

int burst_modem::advised_preamble_scale() const {
    // The least at which the header outlasts a long payload by 2 dB, where that is over 1.
    constexpr int scales[][modem::burst_rates.size()] = {{10, 5, 4, 2, 2}, {5, 3, 2}, {2}};
    return std::max(scales[d_parts->mode.modulation][d_parts->mode.rate], 1);
}

size_t burst_modem::burst_length(size_t size) const {
    const modem::waveform& form = d_parts->form;
    return form.samples_in(
        modem::burst_layout(d_parts->for_size(size), form.head_symbols()).symbols);
}

std::vector<modem::sample> burst_modem::modulate(std::span<const uint8_t> payload) const {
    std::vector<modem::sample> samples(burst_length(payload.size()));
    modulate(payload, samples);
    return samples;
}

void burst_modem::modulate(std::span<const uint8_t> payload,
                           std::span<modem::sample> samples) const {
    const size_t length = burst_length(payload.size());
    check_range("the number of samples", samples.size(), length, length);
    const modem::header fields = d_parts->for_size(payload.size());
    d_parts->form.shape(fields, d_parts->form.symbols(fields, payload), 0, samples);
}

std::unique_ptr<stream_receiver> burst_modem::receiver(const pace& how) const {
    return std::make_unique<modem::whole_stream>(d_parts->options, how);
}

} // namespace gr::sdpolar

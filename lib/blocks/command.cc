// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/command.h"

#include "blocks/messages.h"
#include "core/text.h"

namespace gr::rjio::blocks
{

void obey(const pmt::pmt_t& message, Beamformer& beamformer)
{
    std::optional<std::vector<double>> looks;
    std::optional<double> frequency;
    std::optional<Weights> weights;
    std::optional<bool> adapt;
    bool reset = false;

    Fields fields = fields_of(message);
    if (pmt::is_pair(message) && !pmt::is_symbol(pmt::car(message)) &&
        pmt::is_uniform_vector(pmt::cdr(message))) {
        fields = {{"weights", pmt::cdr(message)}}; // a PDU's metadata describe its sender
    }
    if (fields.empty()) {
        kernel::refuse("the command is empty");
    }
    for (const auto& [name, value] : fields) {
        if (name == "look") {
            looks = reals_of(value, name);
            if (static_cast<int>(looks->size()) != beamformer.beams()) {
                kernel::refuse("look must hold ", beamformer.beams(), " azimuths, not ",
                               looks->size());
            }
        } else if (name == "frequency" || name == "freq") {
            frequency = beamformer.array().at_frequency(real_of(value, name)).frequency();
        } else if (name == "weights") {
            weights = rows_of(value, name, beamformer.elements());
        } else if (name == "adapt") {
            adapt = flag_of(value, name);
        } else if (name == "reset") {
            reset = pmt::is_null(value) || flag_of(value, name);
        } else {
            kernel::refuse("'", name.substr(0, 60),
                           "' is not one of look, adapt, reset, frequency, weights");
        }
    }
    if (weights && (looks || frequency || reset)) {
        kernel::refuse("weights cannot come with look, frequency or reset, which replace them");
    }

    if (weights) {
        beamformer.set_weights(*weights);
    }
    if (frequency) {
        beamformer.set_frequency(*frequency);
    }
    if (looks) {
        beamformer.set_looks(*looks);
    }
    if (reset) {
        beamformer.reset();
    }
    if (adapt) {
        beamformer.set_adapt(*adapt);
    }
}

} // namespace gr::rjio::blocks

// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/command.h"

#include "blocks/messages.h"
#include "core/text.h"

namespace gr::rjio::blocks
{
namespace
{

using kernel::refuse;

/// The outer optional says whether the command has the key; the inner one is the setting's None.
template <typename Value>
using Setting = std::optional<std::optional<Value>>;

struct Command {
    std::optional<std::vector<double>> looks;
    std::optional<double> frequency;
    std::optional<BinWeights> weights;
    Setting<Band> band;
    Setting<double> sector;
    std::optional<bool> adapt;
    bool reset = false;
};

std::optional<Band> band_of(const pmt::pmt_t& value)
{
    if (pmt::is_null(value)) {
        return std::nullopt;
    }
    const std::vector<double> edges = reals_of(value, "band");
    if (edges.size() != 2) {
        refuse("band must be a low and a high frequency, or nil, not ", edges.size(), " numbers");
    }
    return Band{edges[0], edges[1]};
}

std::optional<double> sector_of(const pmt::pmt_t& value)
{
    if (pmt::is_null(value)) {
        return std::nullopt;
    }
    const double degrees = real_of(value, "sector");
    if (degrees < 0 || degrees > 90) {
        refuse("sector must be from 0 to 90, not ", degrees);
    }
    return degrees;
}

void read_field(const std::string& name, const pmt::pmt_t& value, const Beamformer& beamformer,
                Command& command)
{
    if (name == "look") {
        command.looks = reals_of(value, name);
        if (static_cast<int>(command.looks->size()) != beamformer.beams()) {
            refuse("look must hold ", beamformer.beams(), " azimuths, not ", command.looks->size());
        }
    } else if (name == "frequency" || name == "freq") {
        command.frequency = beamformer.array().at_frequency(real_of(value, name)).frequency();
    } else if (name == "weights") {
        command.weights = BinWeights{rows_of(value, name, beamformer.elements())};
    } else if (name == "band") {
        command.band.emplace(band_of(value));
    } else if (name == "sector") {
        command.sector.emplace(sector_of(value));
    } else if (name == "adapt") {
        command.adapt = flag_of(value, name);
    } else if (name == "reset") {
        command.reset = pmt::is_null(value) || flag_of(value, name);
    } else {
        refuse("'", name.substr(0, 60),
               "' is not one of look, band, sector, adapt, reset, frequency, weights");
    }
}

Command command_of(const pmt::pmt_t& message, const Beamformer& beamformer)
{
    Command command;
    const Fields fields = fields_of(message);
    if (pmt::is_pair(message) && !pmt::is_symbol(pmt::car(message)) &&
        pmt::is_uniform_vector(pmt::cdr(message))) {
        // The rest of a PDU's metadata describe its sender.
        command.weights = bin_weights_of(fields, beamformer.elements());
        return command;
    }
    if (fields.empty()) {
        refuse("the command is empty");
    }
    for (const auto& [name, value] : fields) {
        read_field(name, value, beamformer, command);
    }
    if (command.weights &&
        (command.looks || command.frequency || command.band || command.sector || command.reset)) {
        refuse(
            "weights cannot come with look, band, sector, frequency or reset, which replace them");
    }
    return command;
}

} // namespace

void obey(const pmt::pmt_t& message, Beamformer& beamformer)
{
    const Command command = command_of(message, beamformer);
    // Only the beamformer can check these two, so they come before anything has changed.
    if (command.weights) {
        beamformer.set_bin_weights(*command.weights);
    }
    if (command.band) {
        beamformer.set_band(*command.band);
    }
    if (command.frequency) {
        beamformer.set_frequency(*command.frequency);
    }
    if (command.sector) {
        beamformer.set_sector(*command.sector);
    }
    if (command.looks) {
        beamformer.set_looks(*command.looks);
    }
    if (command.reset) {
        beamformer.reset();
    }
    if (command.adapt) {
        beamformer.set_adapt(*command.adapt);
    }
}

} // namespace gr::rjio::blocks

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/registry.h"
#include "stream/tuning.h"

namespace gr::rjio::kernel
{

/// Everything that the user has set, checked. A setter makes a new plan, so a refusal loses
/// nothing.
class Plan
{
public:
    Plan(Registration method, Array array, std::vector<double> looks, Options options);

    /// The same plan with an option changed, or taken away.
    Plan with(const std::string& option, const std::optional<OptionValue>& value) const;

    /// In hertz, for a frequency in cycles a sample from the centre. None unless the array is in
    /// metres and the sample rate is known.
    std::optional<double> radio_frequency(double frequency) const;
    /// For these channels alone, at such a frequency.
    Aim aim(const std::vector<int>& channels, double frequency) const;
    /// Throws std::invalid_argument if an option is unknown or does not suit the channels.
    std::unique_ptr<Algorithm> make(const Aim& aim, const std::vector<int>& channels) const;
    std::vector<int> all_channels() const;
    int beams() const { return std::max(static_cast<int>(looks.size()), 1); }
    /// The sample rate over the radio frequency at the band's middle; 0 if either is unknown.
    double stretch() const;

    Registration method;
    Array array;
    std::vector<double> looks;
    Options options;
    Tuning tuning;

private:
    void read_aim(OptionReader& reader, Aim& aim) const;
    void read_elevations(OptionReader& reader, Aim& aim) const;
    void read_identity(OptionReader& reader, Aim& aim) const;
};

} // namespace gr::rjio::kernel

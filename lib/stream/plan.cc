// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/plan.h"

#include "core/text.h"

#include <numeric>

namespace gr::rjio::kernel
{
namespace
{

void check_looks(const std::vector<double>& looks, const Registration& method)
{
    if (looks.size() != 1 && !method.several_beams) {
        refuse("look must be one azimuth for ", method.name, ", not ", looks.size(),
               "; only auto forms several beams");
    }
    if (looks.empty() || looks.size() > max_beams) {
        refuse("look must hold 1 to ", max_beams, " azimuths, not ", looks.size());
    }
    for (const double look : looks) {
        if (!std::isfinite(look)) {
            refuse("look must be a finite azimuth in degrees, not ", look);
        }
    }
}

Tuning tuning_of(const Options& options, int elements)
{
    OptionReader reader(options, elements, {});
    return Tuning(reader);
}

} // namespace

Plan::Plan(Registration method, Array array, std::vector<double> looks, Options options)
    : method(std::move(method)), array(std::move(array)), looks(std::move(looks)),
      options(std::move(options)), tuning(tuning_of(this->options, this->array.elements()))
{
    check_looks(this->looks, this->method);
    aim(all_channels(), 0);
}

Plan Plan::with(const std::string& option, const std::optional<OptionValue>& value) const
{
    Options changed = options;
    changed.erase(option);
    if (value) {
        changed.emplace(option, *value);
    }
    return {method, array, looks, changed};
}

std::vector<int> Plan::all_channels() const
{
    std::vector<int> channels(array.elements());
    std::iota(channels.begin(), channels.end(), 0);
    return channels;
}

std::optional<double> Plan::radio_frequency(double frequency) const
{
    const auto centre = array.frequency();
    if (!centre || options.count("sample_rate") == 0) {
        return std::nullopt;
    }
    // Sound reaches down to 0 Hz, where there is no wavelength.
    constexpr double lowest = 1e-3;
    return std::max(*centre + frequency * tuning.sample_rate, lowest * *centre);
}

Aim Plan::aim(const std::vector<int>& channels, double frequency) const
{
    Aim aim{array.subset(channels), looks};
    if (const auto hertz = radio_frequency(frequency)) {
        aim.array = aim.array.at_frequency(*hertz);
    }
    OptionReader reader(options, array.elements(), channels);
    read_aim(reader, aim);
    return aim;
}

void Plan::read_aim(OptionReader& reader, Aim& aim) const
{
    aim.elevation = reader.number("elevation", 0, -90, 90);
    aim.sector_stated = reader.given("sector");
    aim.sector = reader.number("sector", default_sector(aim), 0, 90);
    if (const auto gains = reader.element_table("look_gains")) {
        const bool all_work = aim.elements() == array.elements();
        if (all_work &&
            (gains->cols() != 1 || !(gains->norm() > 1e-100 && gains->norm() < 1e100))) {
            refuse("look_gains must be one number for each element, and not all zero");
        }
        aim.look_gains = gains->normalized() * std::sqrt(aim.elements());
    }
}

std::unique_ptr<Algorithm> Plan::make(const Aim& aim, const std::vector<int>& channels) const
{
    // The reader must see every shared option asked for, or it would refuse them as unknown.
    OptionReader reader(options, array.elements(), channels);
    const Tuning shared(reader);
    Aim unused = aim;
    read_aim(reader, unused);
    auto algorithm = method.make(aim, reader);
    reader.refuse_unknown(method.name);
    return algorithm;
}

} // namespace gr::rjio::kernel

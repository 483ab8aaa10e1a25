// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/plan.h"

#include "algorithms/auto/identity/preamble.h"
#include "core/text.h"

#include <numeric>

namespace gr::rjio::kernel
{
namespace
{

void check_looks(const std::vector<double>& looks, const Registration& method)
{
    if (looks.size() != 1 && !method.is_auto) {
        refuse("look must be one azimuth for ", method.name, ", not ", looks.size(),
               "; only auto forms several beams, or needs no look");
    }
    if (looks.size() > max_beams) {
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
    const Aim whole = aim(all_channels(), 0);
    if (whole.reference.size() > 0) {
        Preamble::check(whole.reference, whole.elements(), tuning.centre(), tuning.width());
    }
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

double Plan::stretch() const
{
    const auto hertz = radio_frequency(tuning.centre());
    return hertz ? tuning.sample_rate / *hertz : 0;
}

Aim Plan::aim(const std::vector<int>& channels, double frequency) const
{
    Aim aim{array.subset(channels), looks.empty() ? std::vector<double>{0} : looks};
    if (const auto hertz = radio_frequency(frequency)) {
        aim.array = aim.array.at_frequency(*hertz);
    }
    OptionReader reader(options, array.elements(), channels);
    read_aim(reader, aim);
    return aim;
}

void Plan::read_aim(OptionReader& reader, Aim& aim) const
{
    read_elevations(reader, aim);
    // Companion gives an elevation of 0 when its user has said nothing.
    aim.elevation_stated = aim.elevation != 0 || !aim.elevations.empty();
    if (method.is_auto) {
        read_identity(reader, aim);
    }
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

void Plan::read_elevations(OptionReader& reader, Aim& aim) const
{
    const auto given = options.find("elevation");
    if (given == options.end() || !std::holds_alternative<Table>(given->second)) {
        aim.elevation = reader.number("elevation", 0, -90, 90);
        return;
    }
    const Matrix list = reader.table("elevation").value_or(Matrix());
    if (list.rows() != beams() || list.cols() != 1) {
        refuse("elevation must be one number, or one for each of ", beams(), " looks, not ",
               list.size());
    }
    if (!list.imag().isZero(0) || list.cwiseAbs().maxCoeff() > 90) {
        refuse("elevation must be from -90 to 90 degrees");
    }
    for (Index beam = 0; beam < list.rows(); ++beam) {
        aim.elevations.push_back(list(beam).real());
    }
    aim.elevation = aim.elevations.front();
}

void Plan::read_identity(OptionReader& reader, Aim& aim) const
{
    aim.has_look = !looks.empty();
    aim.has_geometry = aim.has_look || reader.flag("geometry", true);
    for (const char* name : {"sector", "look_gains"}) {
        if (!aim.has_look && reader.given(name)) {
            refuse(name, " needs an array and a look");
        }
    }
    if (!reader.given("reference")) {
        reader.table("reference"); // so that a refusal lists it
        return;
    }
    const Matrix reference = reader.table("reference").value_or(Matrix());
    if (reference.size() == 0 || reference.isZero(0)) {
        refuse("reference is ", reference.size() == 0 ? "empty" : "all zeros");
    }
    if (reference.cols() != 1 || reference.rows() > longest_reference) {
        refuse("reference must be one waveform of at most ", longest_reference, " samples, not ",
               reference.rows(), " by ", reference.cols());
    }
    if (beams() > 1) {
        refuse("reference names one signal, so it takes one look, not ", beams());
    }
    aim.reference = reference;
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

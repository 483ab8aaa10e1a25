// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

#include "core/text.h"

namespace gr::rjio::blocks
{
namespace
{

using kernel::refuse;
using Complex = std::complex<double>;

constexpr std::size_t longest_list = std::size_t{max_elements} * max_elements;
constexpr int newest_weights_version = 2;

Complex number_of(const pmt::pmt_t& value, const std::string& name)
{
    if (pmt::is_uint64(value)) {
        return static_cast<double>(pmt::to_uint64(value));
    }
    if (!pmt::is_number(value)) {
        refuse(name, " must be a number or a list of numbers");
    }
    return pmt::to_complex(value);
}

Complex uniform_entry(const pmt::pmt_t& vector, std::size_t k, const std::string& name)
{
    if (pmt::is_c32vector(vector)) {
        return pmt::c32vector_ref(vector, k);
    }
    if (pmt::is_c64vector(vector)) {
        return pmt::c64vector_ref(vector, k);
    }
    if (pmt::is_f32vector(vector)) {
        return pmt::f32vector_ref(vector, k);
    }
    if (pmt::is_f64vector(vector)) {
        return pmt::f64vector_ref(vector, k);
    }
    if (pmt::is_s32vector(vector)) {
        return pmt::s32vector_ref(vector, k);
    }
    if (!pmt::is_s64vector(vector)) {
        refuse(name,
               " must be a vector of floats, complex numbers or signed 32 or 64-bit integers");
    }
    return static_cast<double>(pmt::s64vector_ref(vector, k));
}

const pmt::pmt_t& field(const Fields& fields, const std::string& name)
{
    const auto found = fields.find(name);
    if (found == fields.end()) {
        refuse("the message has no ", name);
    }
    return found->second;
}

std::uint64_t snapshots_of(const Fields& fields, const std::string& name, std::uint64_t fallback)
{
    if (fields.count(name) == 0) {
        return fallback;
    }
    const double count = real_of(fields.at(name), name);
    if (!(count >= 0 && count < 1e19)) {
        refuse(name, " must count snapshots, not be ", count);
    }
    return static_cast<std::uint64_t>(count);
}

pmt::pmt_t dictionary(const Fields& fields)
{
    pmt::pmt_t result = pmt::make_dict();
    for (const auto& [name, value] : fields) {
        result = pmt::dict_add(result, pmt::intern(name), value);
    }
    return result;
}

struct ToPmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(int value) const { return pmt::from_long(value); }
    pmt::pmt_t operator()(double value) const { return pmt::from_double(value); }
    pmt::pmt_t operator()(const std::string& value) const { return pmt::intern(value); }
    pmt::pmt_t operator()(const std::vector<double>& values) const
    {
        return pmt::init_f64vector(values.size(), values);
    }
};

template <typename Value>
std::vector<Value> flattened(const Weights& rows, std::vector<Value> values = {})
{
    for (const auto& row : rows) {
        std::transform(row.begin(), row.end(), std::back_inserter(values),
                       [](Complex entry) { return Value(entry); });
    }
    return values;
}

/// A whole number from 1 to `most`.
std::size_t count_of(const Fields& fields, const std::string& name, int most)
{
    const double count = real_of(field(fields, name), name);
    if (count < 1 || count > most || count != std::floor(count)) {
        refuse(name, " must be a whole number from 1 to ", most, ", not ", count);
    }
    return static_cast<std::size_t>(count);
}

/// A PDU from elsewhere may have any metadata, or none; it is then read as version 1.
bool has_bins(const Fields& fields)
{
    const auto version = fields.find("version");
    if (version == fields.end() || !pmt::is_number(version->second)) {
        return fields.count("bins") > 0;
    }
    const double number = real_of(version->second, "version");
    if (number > newest_weights_version) {
        refuse("the weights message is of version ", number, ", and this gr-rjio reads up to ",
               newest_weights_version);
    }
    return number == newest_weights_version;
}

/// The vector of a version 2 message: bins, then beams, then elements.
class BinnedWeights
{
public:
    explicit BinnedWeights(const Fields& fields)
        : bins(count_of(fields, "bins", max_bins)), beams(count_of(fields, "beams", max_beams)),
          vector_(field(fields, "weights"))
    {
        const std::size_t length = pmt::is_uniform_vector(vector_) ? pmt::length(vector_) : 0;
        elements = length / (bins * beams);
        if (elements < min_elements || elements > max_elements || length % (bins * beams) != 0) {
            refuse(length, " weights do not make ", bins, " bins of ", beams, " beams");
        }
    }

    Truth::Response row(std::size_t bin, std::size_t beam) const
    {
        Truth::Response weights(elements);
        for (std::size_t m = 0; m < elements; ++m) {
            weights[m] = uniform_entry(vector_, (bin * beams + beam) * elements + m, "weights");
        }
        return weights;
    }

    std::size_t bins;
    std::size_t beams;
    std::size_t elements;

private:
    pmt::pmt_t vector_;
};

/// In cycles a sample, from 0 to 1 as the bins run.
double middle_of_band(const Fields& fields)
{
    if (fields.count("band") == 0) {
        return 0;
    }
    const std::vector<double> band = reals_of(fields.at("band"), "band");
    const double rate = real_of(field(fields, "sample_rate"), "sample_rate");
    const double middle = band.size() == 2 ? (band[0] + band[1]) / 2 / rate : 1;
    if (!(std::abs(middle) <= 0.5)) {
        refuse("band must be two frequencies within the sample rate");
    }
    return middle - std::floor(middle);
}

} // namespace

Fields fields_of(const pmt::pmt_t& message)
{
    if (!message) {
        refuse("the message is empty");
    }
    if (pmt::is_symbol(message)) {
        return {{pmt::symbol_to_string(message), pmt::PMT_NIL}};
    }
    if (pmt::is_pair(message) && pmt::is_symbol(pmt::car(message))) {
        return {{pmt::symbol_to_string(pmt::car(message)), pmt::cdr(message)}};
    }
    Fields fields;
    pmt::pmt_t rest = message;
    if (pmt::is_pair(message) && pmt::is_uniform_vector(pmt::cdr(message))) {
        fields["weights"] = pmt::cdr(message);
        rest = pmt::car(message);
    }
    for (; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t entry = pmt::car(rest);
        if (!pmt::is_pair(entry) || !pmt::is_symbol(pmt::car(entry))) {
            break;
        }
        fields.emplace(pmt::symbol_to_string(pmt::car(entry)), pmt::cdr(entry));
    }
    if (!pmt::is_null(rest)) {
        refuse("a message must be a dictionary, a (name, value) pair or a PDU");
    }
    return fields;
}

std::vector<Complex> numbers_of(const pmt::pmt_t& value, const std::string& name)
{
    const bool uniform = pmt::is_uniform_vector(value);
    const bool tuple = pmt::is_tuple(value);
    if (!uniform && !tuple && !pmt::is_vector(value)) {
        return {number_of(value, name)};
    }
    if (pmt::length(value) > longest_list) {
        refuse(name, " is longer than ", longest_list);
    }
    std::vector<Complex> numbers(pmt::length(value));
    for (std::size_t k = 0; k < numbers.size(); ++k) {
        numbers[k] =
            uniform ? uniform_entry(value, k, name)
                    : number_of(tuple ? pmt::tuple_ref(value, k) : pmt::vector_ref(value, k), name);
    }
    return numbers;
}

std::vector<double> reals_of(const pmt::pmt_t& value, const std::string& name)
{
    std::vector<double> reals;
    for (const Complex number : numbers_of(value, name)) {
        if (number.imag() != 0 || !std::isfinite(number.real())) {
            refuse(name, " must be real and finite, not ", number);
        }
        reals.push_back(number.real());
    }
    return reals;
}

double real_of(const pmt::pmt_t& value, const std::string& name)
{
    const std::vector<double> reals = reals_of(value, name);
    if (reals.size() != 1) {
        refuse(name, " must be one number, not ", reals.size());
    }
    return reals.front();
}

bool flag_of(const pmt::pmt_t& value, const std::string& name)
{
    if (pmt::is_bool(value)) {
        return pmt::to_bool(value);
    }
    const double number =
        pmt::is_number(value) || pmt::is_uint64(value) ? real_of(value, name) : -1;
    if (number != 0 && number != 1) {
        refuse(name, " must be true or false");
    }
    return number == 1;
}

Weights rows_of(const pmt::pmt_t& value, const std::string& name, std::size_t elements)
{
    const std::vector<Complex> numbers = numbers_of(value, name);
    if (elements == 0 || numbers.size() % elements != 0) {
        refuse(name, " must come in rows of ", elements, " values, but there are ", numbers.size());
    }
    Weights rows;
    for (std::size_t start = 0; start < numbers.size(); start += elements) {
        rows.emplace_back(&numbers[start], &numbers[start] + elements);
    }
    return rows;
}

pmt::pmt_t to_message(const Status& status)
{
    Fields fields;
    for (const auto& [name, value] : status) {
        fields[name] = std::visit(ToPmt{}, value);
    }
    return dictionary(fields);
}

pmt::pmt_t to_message(const Truth& truth)
{
    const auto interferers = flattened<Complex>(truth.interferers);
    return dictionary({{"offset", pmt::from_uint64(truth.offset)},
                       {"wanted", pmt::init_c64vector(truth.wanted.size(), truth.wanted)},
                       {"interferers", pmt::init_c64vector(interferers.size(), interferers)},
                       {"noise_power", pmt::from_double(truth.noise_power)}});
}

Truth truth_of(const pmt::pmt_t& message)
{
    const Fields fields = fields_of(message);
    Truth truth{snapshots_of(fields, "offset", 0),
                numbers_of(field(fields, "wanted"), "wanted"),
                {},
                real_of(field(fields, "noise_power"), "noise_power")};
    if (truth.wanted.size() > max_elements || truth.noise_power <= 0) {
        refuse("the truth needs at most ", max_elements, " elements and a positive noise_power");
    }
    truth.interferers = rows_of(field(fields, "interferers"), "interferers", truth.wanted.size());
    return truth;
}

pmt::pmt_t weights_message(const Beamformer& beamformer, std::uint64_t offset)
{
    Fields fields{{"offset", pmt::from_uint64(offset)},
                  {"version", pmt::from_long(1)},
                  {"beams", pmt::from_long(beamformer.beams())},
                  {"looks", ToPmt{}(beamformer.looks())}};
    if (const auto frequency = beamformer.array().frequency()) {
        fields["rx_freq"] = pmt::from_double(*frequency);
    }
    if (beamformer.delay() > 0) {
        fields["version"] = pmt::from_long(newest_weights_version);
        fields["bins"] = pmt::from_long(beamformer.bins());
        fields["delay"] = pmt::from_long(beamformer.delay());
        fields["sample_rate"] = pmt::from_double(beamformer.sample_rate());
        if (const auto band = beamformer.band()) {
            fields["band"] = ToPmt{}(std::vector{band->low, band->high});
        }
    }
    std::vector<Sample> values;
    for (const Weights& bin : beamformer.bin_weights()) {
        values = flattened(bin, std::move(values));
    }
    return pmt::cons(dictionary(fields), pmt::init_c32vector(values.size(), values));
}

BinWeights bin_weights_of(const Fields& fields, std::size_t elements)
{
    if (!has_bins(fields)) {
        return {rows_of(field(fields, "weights"), "weights", elements)};
    }
    const BinnedWeights binned(fields);
    BinWeights weights(binned.bins);
    for (std::size_t bin = 0; bin < binned.bins; ++bin) {
        for (std::size_t beam = 0; beam < binned.beams; ++beam) {
            weights[bin].push_back(binned.row(bin, beam));
        }
    }
    return weights;
}

std::pair<Truth::Response, std::uint64_t> first_beam_of(const pmt::pmt_t& message)
{
    const Fields fields = fields_of(message);
    const std::uint64_t offset = snapshots_of(fields, "offset", UINT64_MAX);
    if (has_bins(fields)) {
        const BinnedWeights binned(fields);
        const auto bin = std::lround(middle_of_band(fields) * static_cast<double>(binned.bins));
        return {binned.row(bin % binned.bins, 0),
                offset - std::min(offset, snapshots_of(fields, "delay", 0))};
    }
    Truth::Response weights = numbers_of(field(fields, "weights"), "weights");
    const double beams = fields.count("beams") > 0 ? real_of(fields.at("beams"), "beams") : 1;
    weights.resize(weights.size() /
                   static_cast<std::size_t>(std::clamp<double>(beams, 1, max_beams)));
    return {weights, offset};
}

} // namespace gr::rjio::blocks

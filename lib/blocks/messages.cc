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

std::uint64_t offset_of(const Fields& fields, std::uint64_t fallback)
{
    if (fields.count("offset") == 0) {
        return fallback;
    }
    const double offset = real_of(fields.at("offset"), "offset");
    if (!(offset >= 0 && offset < 1e19)) {
        refuse("offset must count snapshots, not be ", offset);
    }
    return static_cast<std::uint64_t>(offset);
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
std::vector<Value> flattened(const Weights& rows)
{
    std::vector<Value> values;
    for (const auto& row : rows) {
        std::transform(row.begin(), row.end(), std::back_inserter(values),
                       [](Complex entry) { return Value(entry); });
    }
    return values;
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
    Truth truth{offset_of(fields, 0),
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
    const auto values = flattened<Sample>(beamformer.weights());
    return pmt::cons(dictionary(fields), pmt::init_c32vector(values.size(), values));
}

std::pair<Truth::Response, std::uint64_t> first_beam_of(const pmt::pmt_t& message)
{
    const Fields fields = fields_of(message);
    Truth::Response weights = numbers_of(field(fields, "weights"), "weights");
    const double beams = fields.count("beams") > 0 ? real_of(fields.at("beams"), "beams") : 1;
    weights.resize(weights.size() /
                   static_cast<std::size_t>(std::clamp<double>(beams, 1, max_beams)));
    return {weights, offset_of(fields, std::numeric_limits<std::uint64_t>::max())};
}

} // namespace gr::rjio::blocks

// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/option_reader.h"

#include "core/text.h"

#include <algorithm>
#include <cmath>

namespace gr::rjio::kernel
{
namespace
{

std::string describe(const OptionValue& value)
{
    if (const auto* flag = std::get_if<bool>(&value)) {
        return *flag ? "True" : "False";
    }
    if (const auto* word = std::get_if<std::string>(&value)) {
        return text("'", word->substr(0, 60), "'");
    }
    if (const auto* whole = std::get_if<int>(&value)) {
        return text(*whole);
    }
    const auto* number = std::get_if<double>(&value);
    return number != nullptr ? text(*number) : "a list";
}

std::string describe_range(double least, double most)
{
    if (most >= any_finite || most == std::numeric_limits<int>::max()) {
        return text("of at least ", least, most == infinity ? " (inf is allowed)" : "");
    }
    return text("from ", least, " to ", most);
}

} // namespace

OptionReader::OptionReader(const Options& options, int elements, std::vector<int> channels)
    : options_(options), elements_(elements), channels_(std::move(channels))
{
}

const OptionValue* OptionReader::find(const std::string& name)
{
    known_.insert(name);
    const auto found = options_.find(name);
    return found == options_.end() ? nullptr : &found->second;
}

std::optional<double> OptionReader::checked(const std::string& name, std::optional<double> fallback,
                                            double least, double most, bool whole, bool may_be_auto)
{
    const OptionValue* value = find(name);
    if (value == nullptr) {
        return fallback;
    }
    const auto* word = std::get_if<std::string>(value);
    if (may_be_auto && word != nullptr && *word == "auto") {
        return std::nullopt;
    }
    double number = std::numeric_limits<double>::quiet_NaN();
    if (const auto* integer = std::get_if<int>(value)) {
        number = *integer;
    } else if (const auto* real = std::get_if<double>(value)) {
        number = *real;
    }
    if (!(number >= least && number <= most) || (whole && number != std::floor(number))) {
        refuse(name, " must be ", may_be_auto ? "'auto' or " : "",
               whole ? "a whole number " : "a number ", describe_range(least, most), ", not ",
               describe(*value));
    }
    return number;
}

double OptionReader::number(const std::string& name, double fallback, double least, double most)
{
    return checked(name, fallback, least, most, false, false).value_or(fallback);
}

int OptionReader::integer(const std::string& name, int fallback, int least, int most)
{
    return static_cast<int>(checked(name, fallback, least, most, true, false).value_or(fallback));
}

std::optional<double> OptionReader::number_or_auto(const std::string& name,
                                                   std::optional<double> fallback, double least,
                                                   double most)
{
    return checked(name, fallback, least, most, false, true);
}

std::optional<int> OptionReader::integer_or_auto(const std::string& name,
                                                 std::optional<int> fallback, int least, int most)
{
    const auto number = checked(name, fallback, least, most, true, true);
    return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

bool OptionReader::flag(const std::string& name, bool fallback)
{
    const OptionValue* value = find(name);
    if (value == nullptr) {
        return fallback;
    }
    if (!std::holds_alternative<bool>(*value)) {
        refuse(name, " must be True or False, not ", describe(*value));
    }
    return std::get<bool>(*value);
}

std::string OptionReader::choice(const std::string& name, const std::vector<std::string>& words)
{
    const OptionValue* value = find(name);
    if (value == nullptr) {
        return words.front();
    }
    const auto* word = std::get_if<std::string>(value);
    if (word == nullptr || std::find(words.begin(), words.end(), *word) == words.end()) {
        refuse(name, " must be one of ", joined(words), ", not ", describe(*value));
    }
    return *word;
}

std::optional<Matrix> OptionReader::table(const std::string& name)
{
    const OptionValue* value = find(name);
    if (value == nullptr) {
        return std::nullopt;
    }
    const auto* rows = std::get_if<Table>(value);
    if (rows == nullptr) {
        refuse(name, " must be a list, not ", describe(*value));
    }
    if (rows->empty()) {
        return std::nullopt;
    }
    Matrix matrix(static_cast<Index>(rows->size()), static_cast<Index>(rows->front().size()));
    for (Index i = 0; i < matrix.rows(); ++i) {
        const auto& row = (*rows)[i];
        if (row.empty() || static_cast<Index>(row.size()) != matrix.cols()) {
            refuse(name, " must have rows of one length, and none empty");
        }
        matrix.row(i) = Eigen::Map<const Eigen::RowVectorXcd>(row.data(), matrix.cols());
    }
    if (!matrix.allFinite()) {
        refuse(name, " must hold finite numbers");
    }
    return matrix;
}

std::optional<Matrix> OptionReader::element_table(const std::string& name)
{
    const auto matrix = table(name);
    if (!matrix) {
        return std::nullopt;
    }
    if (matrix->rows() != elements_) {
        refuse(name, " must have a row for each of ", elements_, " elements, not ", matrix->rows());
    }
    return Matrix((*matrix)(channels_, Eigen::seqN(0, matrix->cols())));
}

int OptionReader::channel(const std::string& name)
{
    const auto found =
        std::find(channels_.begin(), channels_.end(), integer(name, 0, 0, elements_ - 1));
    return found == channels_.end() ? 0 : static_cast<int>(found - channels_.begin());
}

void OptionReader::refuse_unknown(const std::string& algorithm) const
{
    for (const auto& option : options_) {
        if (known_.count(option.first) == 0) {
            refuse(algorithm, " has no option '", option.first, "'; it takes ", joined(known_));
        }
    }
}

} // namespace gr::rjio::kernel

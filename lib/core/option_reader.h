// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <gnuradio/rjio/options.h>

#include <limits>
#include <optional>
#include <set>

namespace gr::rjio::kernel
{

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The upper bound of an option that may be any finite number.
constexpr double any_finite = std::numeric_limits<double>::max();

/// Hands out checked options. What an algorithm asks for is what it allows, so there is no second
/// list to keep in step. Failures throw std::invalid_argument. Bounds are inclusive.
class OptionReader
{
public:
    /// `channels` lists those still in use, out of `elements`.
    OptionReader(const Options& options, int elements, std::vector<int> channels);

    double number(const std::string& name, double fallback, double least, double most);
    int integer(const std::string& name, int fallback, int least, int most);
    bool flag(const std::string& name, bool fallback);
    /// One of these words; the first unless given.
    std::string choice(const std::string& name, const std::vector<std::string>& words);
    /// Nothing stands for "auto".
    std::optional<double> number_or_auto(const std::string& name, std::optional<double> fallback,
                                         double least, double most);
    std::optional<int> integer_or_auto(const std::string& name, std::optional<int> fallback,
                                       int least, int most);
    /// Finite entries; a plain list comes as one column.
    std::optional<Matrix> table(const std::string& name);
    /// A table with a row for each element, less the rows of failed channels.
    std::optional<Matrix> element_table(const std::string& name);

    /// One of all the elements, as its place among those still in use; 0 if it has failed.
    int channel(const std::string& name);
    bool given(const std::string& name) const { return options_.count(name) > 0; }
    /// Including those that have failed.
    int elements() const { return elements_; }

    void refuse_unknown(const std::string& algorithm) const;

private:
    const OptionValue* find(const std::string& name);
    std::optional<double> checked(const std::string& name, std::optional<double> fallback,
                                  double least, double most, bool whole, bool may_be_auto);

    const Options& options_;
    int elements_;
    std::vector<int> channels_;
    std::set<std::string> known_;
};

} // namespace gr::rjio::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include "numbers.h"

using namespace gr::rjio;

namespace
{

using Complex = std::complex<double>;

/// A list becomes one column.
Table to_table(py::handle value, const std::string& name)
{
    const auto numbers = to_numbers<Complex>(value, name);
    if (name == "reference" && numbers.size() > longest_reference) {
        throw py::value_error("reference may hold at most " + std::to_string(longest_reference) +
                              " samples, not " + std::to_string(numbers.size()));
    }
    if (numbers.ndim() < 1 || numbers.ndim() > 2 ||
        numbers.size() > py::ssize_t{max_elements} * max_elements) {
        throw py::value_error(name + " must be a list or a matrix of at most 256 by 256, not of " +
                              "shape " + shape_of(numbers));
    }
    const py::ssize_t width = numbers.ndim() == 2 ? numbers.shape(1) : 1;
    Table table;
    for (py::ssize_t start = 0; start < numbers.size(); start += width) {
        table.emplace_back(numbers.data() + start, numbers.data() + start + width);
    }
    return table;
}

OptionValue to_option(py::handle value, const std::string& name)
{
    if (py::isinstance<py::bool_>(value) ||
        py::isinstance(value, py::module_::import("numpy").attr("bool_"))) {
        return value.cast<bool>();
    }
    if (py::isinstance<py::str>(value)) {
        return value.cast<std::string>();
    }
    if (to_numbers<Complex>(value, name).ndim() == 0) {
        return *to_numbers<double>(value, name).data();
    }
    return to_table(value, name);
}

} // namespace

Options to_options(const py::dict& keywords)
{
    Options options;
    for (const auto& [key, value] : keywords) {
        if (!value.is_none()) {
            const auto name = key.cast<std::string>();
            options[name] = to_option(value, name);
        }
    }
    return options;
}

std::vector<double> to_looks(py::handle look)
{
    const auto numbers = to_numbers<double>(look, "look");
    if (numbers.ndim() > 1 || numbers.size() > max_beams || numbers.size() == 0) {
        throw py::value_error("look must be an azimuth or a list of at most " +
                              std::to_string(max_beams) + ", not of shape " + shape_of(numbers));
    }
    return {numbers.data(), numbers.data() + numbers.size()};
}

Weights to_weights(py::handle weights)
{
    const Table rows = to_table(weights, "weights");
    Weights columns(rows.empty() ? 1 : rows.front().size());
    for (const auto& row : rows) {
        for (std::size_t beam = 0; beam < row.size(); ++beam) {
            columns[beam].push_back(row[beam]);
        }
    }
    return columns;
}

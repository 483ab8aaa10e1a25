// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/linalg.h"
#include "core/text.h"

#include <gnuradio/rjio/simulator.h>

#include <Eigen/Cholesky>

namespace gr::rjio
{
namespace
{

using kernel::Index;
using kernel::Vector;

Eigen::Map<const Vector> view(const Truth::Response& values, std::size_t elements)
{
    if (values.size() != elements) {
        kernel::refuse("the scene has ", elements, " elements, not ", values.size());
    }
    return {values.data(), static_cast<Index>(elements)};
}

} // namespace

double Truth::sinr_db(const Response& weights) const
{
    const auto filter = view(weights, wanted.size());
    double unwanted = noise_power * filter.squaredNorm();
    for (const Response& interferer : interferers) {
        unwanted += std::norm(filter.dot(view(interferer, wanted.size())));
    }
    return 10 * std::log10(std::norm(filter.dot(view(wanted, wanted.size()))) / unwanted);
}

Truth::Response Truth::optimum_weights() const
{
    const auto elements = static_cast<Index>(wanted.size());
    kernel::Matrix unwanted = noise_power * kernel::Matrix::Identity(elements, elements);
    for (const Response& interferer : interferers) {
        const kernel::Matrix column = view(interferer, wanted.size());
        unwanted += kernel::outer_product(column, column);
    }
    // Not kernel::Cholesky, whose floor is meant for single-precision data.
    Vector weights = unwanted.ldlt().solve(view(wanted, wanted.size()));
    weights /= view(wanted, wanted.size()).dot(weights);
    return {weights.begin(), weights.end()};
}

} // namespace gr::rjio

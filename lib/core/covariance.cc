// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/covariance.h"

#include <algorithm>
#include <cmath>

namespace gr::rjio::kernel
{

Covariance::Covariance(int elements, double memory)
    : elements_(elements), stride_(simd::padded(2 * elements)), powers_(Frame::longest + 1),
      taper_(Frame::longest), root_taper_(Frame::longest),
      gram_(static_cast<std::size_t>(elements) * stride_)
{
    for (int age = 0; age <= Frame::longest; ++age) {
        powers_[age] = std::pow(1 - 1 / memory, age);
    }
    std::reverse_copy(powers_.begin(), powers_.end() - 1, taper_.begin());
    std::transform(powers_.rbegin() + 1, powers_.rend(), root_taper_.begin(),
                   [](double power) { return std::sqrt(power); });
}

void Covariance::add(const Frame& frame)
{
    const int count = frame.size();
    const double decay = powers_[count];
    const simd::Rows rows = frame.rows();
    const int oldest = Frame::longest - count;
    scratch_.resize(std::max<std::size_t>(scratch_.size(), count * rows.stride));
    simd::update_gram(
        {rows, &taper_[oldest], &root_taper_[oldest], frame.levels(), decay, scratch_.data()},
        gram_.data());

    const double factor = powers_[1];
    const bool forgets = factor < 1 - 1e-9; // nearer 1, the closed sums lose their digits
    weight_ = decay * weight_ + (forgets ? (1 - decay) / (1 - factor) : count);
    squared_weight_ = decay * decay * squared_weight_ +
                      (forgets ? (1 - decay * decay) / (1 - factor * factor) : count);
}

void Covariance::limit_weight(double weight)
{
    if (weight_ <= weight) {
        return;
    }
    const double factor = weight / weight_;
    for (double& entry : gram_) {
        entry *= factor;
    }
    weight_ = weight;
    squared_weight_ *= factor * factor;
}

double Covariance::snapshots() const
{
    return weight_ > 0 ? weight_ * weight_ / squared_weight_ : 0;
}

Matrix Covariance::mean() const
{
    Matrix result;
    mean(result);
    return result;
}

void Covariance::mean(Matrix& result) const
{
    const double scale = weight_ > 0 ? 1 / weight_ : 0;
    result.resize(elements_, elements_);
    for (Index i = 0; i < elements_; ++i) {
        for (Index k = i; k < elements_; ++k) {
            result(i, k) = scale * simd::gram_entry(gram_.data(), stride_, i, k);
            result(k, i) = std::conj(result(i, k));
        }
    }
}

} // namespace gr::rjio::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/leveller.h"

namespace gr::rjio::kernel
{

void Leveller::trim(const RealVector& gains)
{
    gains_ = gains_.size() == 0 ? gains : RealVector(gains_.cwiseProduct(gains));
    frame_ = Frame(static_cast<int>(gains_.size()));
}

const Frame& Leveller::levelled(const Frame& frame)
{
    if (gains_.size() == 0) {
        return frame;
    }
    frame_.resize(0);
    frame_.resize(frame.size());
    for (int n = 0; n < frame.size(); ++n) {
        const Sample* source = frame.row(n);
        Sample* target = frame_.row(n);
        for (Index m = 0; m < gains_.size(); ++m) {
            target[m] = source[m] * static_cast<float>(gains_[m]);
        }
    }
    return frame_;
}

Matrix Leveller::restored(const Matrix& weights) const
{
    return gains_.size() == 0 ? weights : Matrix(gains_.asDiagonal() * weights);
}

void Leveller::restore(Planes& weights) const
{
    for (Index m = 0; m < gains_.size(); ++m) {
        weights.values().middleCols(2 * m, 2) *= static_cast<float>(gains_[m]);
    }
}

} // namespace gr::rjio::kernel

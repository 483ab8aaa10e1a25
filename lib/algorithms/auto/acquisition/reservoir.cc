// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/reservoir.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Reservoir::Reservoir(int elements, double memory)
    : kept_(elements, static_cast<int>(std::min(memory, most_kept)))
{
}

void Reservoir::add(const Frame& frame, double weight)
{
    const int appended = std::min(frame.size(), kept_.capacity() - kept_.size());
    kept_.append(frame, 0, appended);

    const int left = frame.size() - appended;
    owed_ += left * std::min(1.0, kept_.size() / weight);
    const int taken = std::min(static_cast<int>(owed_), left);
    if (taken == 0) {
        return;
    }
    owed_ -= taken;
    const int stride = left / taken;
    // A random start keeps the stride from locking on to a symbol clock or a pulse train.
    int source = appended + static_cast<int>(random_() % (left - stride * (taken - 1)));
    for (int k = 0; k < taken; ++k, source += stride) {
        std::copy(frame.row(source), frame.row(source + 1),
                  kept_.row(static_cast<int>(random_() % kept_.size())));
    }
}

void Reservoir::limit(double weight)
{
    kept_.resize(static_cast<int>(std::min<double>(kept_.size(), weight)));
}

} // namespace gr::rjio::kernel

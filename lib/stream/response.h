// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <memory>
#include <vector>

namespace gr::rjio::kernel
{

/// Weights as a function of frequency: N matrices, with a column for each beam, at the frequencies
/// of a transform. Between those it is the response of N taps centred on no delay.
class Response
{
public:
    Response() = default;
    explicit Response(std::vector<Matrix> bins);

    /// Passes smoothly through weights at even steps of frequency, from `first` on, and holds the
    /// end ones beyond them. Each point depends on its four neighbours alone, so it keeps a null
    /// that they share. Frequencies are in cycles a sample.
    static Response through(const std::vector<Matrix>& points, double first, double step, int bins);

    bool empty() const { return !bins_; }
    const std::vector<Matrix>& bins() const { return *bins_; }
    Matrix at(double frequency) const;

private:
    std::shared_ptr<const std::vector<Matrix>> bins_;
};

} // namespace gr::rjio::kernel

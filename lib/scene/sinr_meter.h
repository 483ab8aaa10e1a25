// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>

namespace gr::rjio::kernel
{

/// The part of a signal that one complex gain on a reference explains, against the rest.
class SinrMeter
{
public:
    void add(const std::complex<float>* signal, const std::complex<float>* reference, int count)
    {
        for (int n = 0; n < count; ++n) {
            const std::complex<double> found = signal[n];
            const std::complex<double> known = reference[n];
            signal_energy_ += std::norm(found);
            reference_energy_ += std::norm(known);
            cross_ += found * std::conj(known);
        }
    }

    /// Not a number if either was silent or invalid.
    double sinr_db() const
    {
        const double explained = std::norm(cross_) / reference_energy_;
        return 10 * std::log10(explained / std::max(signal_energy_ - explained, 1e-15 * explained));
    }

private:
    double signal_energy_ = 0;
    double reference_energy_ = 0;
    std::complex<double> cross_;
};

} // namespace gr::rjio::kernel

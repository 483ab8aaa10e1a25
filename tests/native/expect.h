// SPDX-License-Identifier: GPL-3.0-or-later
// What the known-answer tests of `auto` share.
#pragma once

#include <complex>
#include <cstdio>
#include <random>

inline int failures = 0;
// NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp,cert-err58-cpp): the tests must be repeatable
inline std::mt19937 generator(1);

inline void expect_near(const char* what, double value, double right, double tolerance)
{
    if (!(std::abs(value - right) <= tolerance)) {
        std::printf("%s: %g, not %g\n", what, value, right);
        ++failures;
    }
}

inline void expect(const char* what, bool holds)
{
    expect_near(what, holds ? 1 : 0, 1, 0);
}

inline std::complex<double> gaussian()
{
    std::normal_distribution<double> normal(0, std::sqrt(0.5));
    return {normal(generator), normal(generator)};
}

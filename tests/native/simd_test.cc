// SPDX-License-Identifier: GPL-3.0-or-later
// Checks every vector target against plain double-precision loops, at awkward sizes.
#include "simd/kernels.h"

#include <gnuradio/rjio/simd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <random>

namespace
{

using namespace gr::rjio;
using Complex = std::complex<double>;

std::vector<float> noise(std::size_t count)
{
    static std::mt19937 generator(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): repeatable
    std::uniform_real_distribution<float> uniform(-1, 1);
    std::vector<float> values(count);
    for (float& value : values) {
        value = uniform(generator);
    }
    return values;
}

bool close(Complex found, Complex expected, std::size_t terms)
{
    return std::abs(found - expected) <= 2e-6 * static_cast<double>(terms);
}

class Case
{
public:
    Case(int elements, int count)
        : elements_(elements), count_(count), width_(std::size_t{2} * elements),
          stride_(simd::padded(2 * elements)), tight_(noise(count_ * width_)),
          padded_((count_ + simd::spare_rows) * stride_), rows_{
                                                              padded_.data(), count, 2 * elements,
                                                              static_cast<std::ptrdiff_t>(stride_)}
    {
        simd::copy_rows(tight_.data(), count, rows_.width, padded_.data(), rows_.stride);
    }

    bool copies() const
    {
        bool good = true;
        for (std::size_t i = 0; i < padded_.size(); ++i) {
            const bool inside = i / stride_ < count_ && i % stride_ < width_;
            good &= padded_[i] == (inside ? at(i / stride_, i % stride_) : 0);
        }
        return good;
    }

    bool gathers() const
    {
        const Streams streams = split();
        simd::AlignedVector<float> gathered(padded_.size());
        simd::gather_rows(streams.channels.data(), 1, rows_.count, elements_, gathered.data(),
                          rows_.stride);
        return gathered == padded_;
    }

    bool splits() const
    {
        const std::size_t stride = 2 * count_ + 2;
        std::vector<float> lanes(elements_ * stride);
        simd::split_rows(rows_, lanes.data(), static_cast<std::ptrdiff_t>(stride));
        bool good = true;
        for (std::size_t i = 0; i < lanes.size(); ++i) {
            const std::size_t n = i % stride / 2;
            good &= lanes[i] == (n < count_ ? at(n, i / stride * 2 + i % 2) : 0);
        }
        return good;
    }

    bool scales_and_multiplies() const
    {
        const auto* values = reinterpret_cast<const std::complex<float>*>(tight_.data());
        const std::vector<float> gains = noise(count_);
        std::vector<std::complex<float>> scaled(count_);
        std::vector<std::complex<float>> sums(count_, 1);
        simd::scale(values, gains.data(), rows_.count, scaled.data());
        simd::multiply_add(values, scaled.data(), rows_.count, sums.data());
        bool good = true;
        for (std::size_t n = 0; n < count_; ++n) {
            good &=
                close(sums[n], 1.0 + Complex(values[n]) * Complex(values[n]) * double{gains[n]}, 1);
        }
        return good;
    }

    bool applies()
    {
        simd::AlignedVector<float> weights(2 * stride_);
        const auto taps = noise(2 * width_);
        simd::copy_rows(taps.data(), 2, rows_.width, weights.data(), rows_.stride);
        std::vector<float> output(2 * count_);
        bool good = simd::apply(rows_, weights.data(), output.data());
        for (std::size_t i = 0; i < output.size(); ++i) {
            double sum = 0;
            for (std::size_t k = i % 2; k < width_; k += 2) {
                sum += at(i / 2, k) * taps[k] + at(i / 2, k ^ 1U) * taps[width_ + (k ^ 1U)];
            }
            good &= close(output[i], sum, width_);
        }
        float& last = padded_[(count_ - 1) * stride_];
        float alone[2];
        simd::apply({&last, 1, rows_.width, rows_.stride}, weights.data(), alone);
        good &= alone[0] == output[2 * count_ - 2] && alone[1] == output.back();

        const float saved = last;
        last = NAN;
        good &= !simd::apply(rows_, weights.data(), output.data());
        last = saved;
        return good;
    }

    bool correlates() const
    {
        const auto signal = noise(2 * count_);
        simd::AlignedVector<float> sums(2 * stride_);
        simd::correlate(rows_, signal.data(), sums.data());
        bool good = true;
        for (std::size_t i = 0; i < 2 * width_; ++i) {
            double sum = 0;
            for (std::size_t n = 0; n < count_; ++n) {
                sum += at(n, i / 2) * signal[2 * n + i % 2];
            }
            good &= close(sums[i % 2 * stride_ + i / 2], sum, count_);
        }
        return good;
    }

    bool slides() const
    {
        const auto taps = noise(elements_);
        const auto input = noise(2 * (count_ + taps.size() - 1));
        std::vector<float> output(2 * count_);
        simd::slide(input.data(), rows_.count, taps, output.data());
        bool good = true;
        for (std::size_t i = 0; i < output.size(); ++i) {
            double sum = 0;
            for (std::size_t k = 0; k < taps.size(); ++k) {
                sum += taps[k] * input[i + 2 * k];
            }
            good &= close(output[i], sum, taps.size());
        }
        return good;
    }

    bool measures() const
    {
        const auto levels = levels_of(rows_);
        bool good = true;
        for (std::size_t k = 0; k < width_; ++k) {
            double sum = 0;
            for (std::size_t n = 0; n < count_; ++n) {
                sum += at(n, k) * at(n, k);
                good &= at(n, k) * at(n, k) <= 1.000001 * levels[stride_ + k];
            }
            good &= close(levels[k], sum, count_) && levels[stride_ + k] <= levels[k];
        }
        return good;
    }

    bool takes_in(bool interleaved) const
    {
        simd::Rows rows = rows_;
        rows.count = std::max(rows.count / simd::spare_rows - 1, 0) * simd::spare_rows;
        simd::AlignedVector<float> weights(2 * stride_);
        simd::copy_rows(noise(2 * width_).data(), 2, rows.width, weights.data(), rows.stride);
        std::vector<float> expected(2 * count_);
        simd::apply(rows, weights.data(), expected.data());

        const Streams streams = split();
        simd::AlignedVector<float> target(rows.count * stride_);
        simd::AlignedVector<float> levels(2 * stride_);
        std::vector<float> output(2 * count_);
        return simd::take_in({{interleaved ? tight_.data() : nullptr, streams.channels.data(),
                               interleaved ? 0U : 1U},
                              rows.count,
                              rows.width,
                              target.data(),
                              rows.stride,
                              levels.data(),
                              weights.data(),
                              output.data()}) &&
               output == expected && levels == levels_of(rows) &&
               std::equal(target.begin(), target.end(), padded_.begin());
    }

    /// The taper rises from `oldest` to 1. Errors count against the two elements' own energies.
    bool updates_gram(float oldest, double tolerance) const
    {
        std::vector<float> taper;
        std::vector<float> roots;
        for (std::size_t n = 1; n <= count_; ++n) {
            taper.push_back(oldest +
                            (1 - oldest) * static_cast<float>(n) / static_cast<float>(count_));
            roots.push_back(std::sqrt(taper.back()));
        }
        const auto levels = levels_of(rows_);
        simd::AlignedVector<float> scratch(count_ * stride_);
        simd::AlignedVector<double> gram(elements_ * stride_);
        for (const double decay : {1.0, 0.5}) {
            simd::update_gram(
                {rows_, taper.data(), roots.data(), levels.data(), decay, scratch.data()},
                gram.data());
        }
        const auto length = [&](std::size_t i) {
            return std::sqrt(levels[2 * i] + levels[2 * i + 1]);
        };
        bool good = true;
        for (int i = 0; i < elements_; ++i) {
            for (int k = i; k < elements_; ++k) {
                Complex sum = 0;
                for (std::size_t n = 0; n < count_; ++n) {
                    sum += 1.5 * taper[n] * sample(n, i) * std::conj(sample(n, k));
                }
                good &= std::abs(simd::gram_entry(gram.data(), rows_.stride, i, k) - sum) <=
                        tolerance * length(i) * length(k);
            }
        }
        return good;
    }

    /// The inputs that come nearest to overflowing integer sums, on very unequal elements.
    bool updates_gram_at_extremes()
    {
        bool good = true;
        for (const std::size_t live_rows : {count_, std::size_t{1}}) {
            for (const float imaginary : {1.0F, -1.0F, 0.0F}) {
                for (std::size_t i = 0; i < tight_.size(); ++i) {
                    const float gain = std::array{1e-15F, 3.0F, -1e15F}[i % width_ / 2 % 3];
                    tight_[i] = i / width_ < live_rows ? gain * (i % 2 == 0 ? 1 : imaginary) : 0;
                }
                simd::copy_rows(tight_.data(), rows_.count, rows_.width, padded_.data(),
                                rows_.stride);
                good &= updates_gram(1, 1e-3); // constant values all round the same way
            }
        }
        return good;
    }

    bool describes_columns() const
    {
        std::vector<float> table(3 * stride_);
        simd::describe_columns(rows_, table.data());
        bool good = true;
        for (std::size_t k = 0; k < width_; ++k) {
            double sum = 0;
            double peak = 0;
            double squares = 0;
            for (std::size_t n = 0; n < count_; ++n) {
                sum += at(n, k);
                peak = std::max(peak, std::abs(at(n, k)));
                squares += std::pow(at(n, k) - at(0, k), 2);
            }
            good &= close(table[k], sum, count_) && table[stride_ + k] == peak &&
                    close(table[2 * stride_ + k], squares, count_);
        }
        return good;
    }

    bool measures_and_scores() const
    {
        auto signal = noise(2 * count_);
        const auto given = signal;
        const simd::Moments moments = simd::moments(signal.data(), rows_.count);
        const double power =
            simd::kurtosis_score(signal.data(), rows_.count, 0.5F, 2, 0.25F, -0.5F);
        const auto count = static_cast<double>(count_);
        Complex powers = 0; // the second moment, and the fourth as its imaginary part
        Complex square = 0;
        double score_power = 0;
        bool good = true;
        for (std::size_t n = 0; n < count_; ++n) {
            const Complex y(given[2 * n], given[2 * n + 1]);
            powers += Complex(std::norm(y), std::norm(y * y)) / count;
            square += y * y / count;
            const Complex score =
                0.5 * (y * (std::norm(y) / 4 - 2) - Complex(0.25, -0.5) * std::conj(y));
            score_power += std::norm(score) / count;
            good &= close(Complex(signal[2 * n], signal[2 * n + 1]), score, 1);
        }
        return good && close(power, score_power, 1) &&
               close(Complex(moments.second, moments.fourth), powers, 1) &&
               close(Complex(moments.square_real, moments.square_imaginary), square, 1);
    }

    bool multiplies_columns() const
    {
        std::vector<Complex> matrix;
        matrix.reserve(count_ * elements_);
        for (std::size_t i = 0; i < count_ * elements_; ++i) {
            matrix.push_back(sample(i / elements_, i % elements_));
        }
        const simd::Columns columns{matrix.data(), elements_, rows_.count, elements_};
        std::vector<Complex> sums(elements_, 1);
        std::vector<Complex> dots(count_);
        simd::add_columns(columns, matrix.data(), sums.data());
        simd::dot_columns(columns, matrix.data(), dots.data());
        for (std::size_t i = 0; i < matrix.size(); ++i) {
            sums[i % elements_] -= matrix[i] * matrix[i / elements_];
            dots[i / elements_] -= std::conj(matrix[i]) * matrix[i % elements_];
        }
        return std::all_of(sums.begin(), sums.end(),
                           [](Complex sum) { return std::abs(sum - 1.0) < 1e-11; }) &&
               std::all_of(dots.begin(), dots.end(),
                           [](Complex dot) { return std::abs(dot) < 1e-11; });
    }

private:
    struct Streams {
        std::vector<std::vector<float>> samples;
        std::vector<const float*> channels;
    };

    /// The rows as one stream for each element, from sample 1 on.
    Streams split() const
    {
        Streams streams;
        streams.samples.assign(elements_, std::vector<float>(2 * (count_ + 1)));
        for (std::size_t m = 0; m < streams.samples.size(); ++m) {
            for (std::size_t i = 0; i < 2 * count_; ++i) {
                streams.samples[m][i + 2] = tight_[i / 2 * width_ + 2 * m + i % 2];
            }
            streams.channels.push_back(streams.samples[m].data());
        }
        return streams;
    }

    simd::AlignedVector<float> levels_of(const simd::Rows& rows) const
    {
        simd::AlignedVector<float> levels(2 * stride_);
        simd::measure(rows, levels.data());
        return levels;
    }

    double at(std::size_t row, std::size_t column) const { return tight_[row * width_ + column]; }

    Complex sample(std::size_t row, std::size_t element) const
    {
        return {at(row, 2 * element), at(row, 2 * element + 1)};
    }

    int elements_;
    std::size_t count_;
    std::size_t width_;
    std::size_t stride_;
    std::vector<float> tight_;
    simd::AlignedVector<float> padded_;
    simd::Rows rows_;
};

} // namespace

int main()
{
    int passed = 0;
    int failed = 0;
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        std::cout << simd_target() << '\n';
        for (const int elements : {1, 2, 3, 4, 5, 7, 8, 9, 13, 16, 17, 24, 31, 33, 64, 255, 256}) {
            for (const int count : {1, 2, 3, 7, 8, 9, 33, 66, 255, 256}) {
                if (elements > 64 && count > 9 && count != 66) {
                    continue; // slow under emulation, and no new path
                }
                const auto check = [&](const char* kernel, bool good) {
                    ++(good ? passed : failed);
                    if (!good) {
                        std::cout << kernel << " is wrong at " << elements << " x " << count
                                  << '\n';
                    }
                };
                Case sizes(elements, count);
                check("dispatch", simd_target() == target);
                check("copy_rows", sizes.copies());
                check("gather_rows", sizes.gathers());
                check("split_rows", sizes.splits());
                check("scale or multiply_add", sizes.scales_and_multiplies());
                check("apply", sizes.applies());
                check("correlate", sizes.correlates());
                check("slide", sizes.slides());
                check("measure", sizes.measures());
                check("take_in", sizes.takes_in(true) && sizes.takes_in(false));
                check("update_gram, steep taper", sizes.updates_gram(0, 4e-6));
                check("update_gram, mild taper", sizes.updates_gram(0.6F, 1.2e-4)); // 2^-13
                check("describe_columns", sizes.describes_columns());
                check("moments or kurtosis_score", sizes.measures_and_scores());
                check("add_columns or dot_columns", sizes.multiplies_columns());
                check("update_gram, extremes", elements > 64 || sizes.updates_gram_at_extremes());
            }
        }
    }
    std::cout << passed << " passed, " << failed << " failed\n";
    return failed == 0 && passed > 0 ? 0 : 1;
}

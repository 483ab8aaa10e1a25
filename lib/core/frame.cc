// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/frame.h"

#include <algorithm>
#include <array>

namespace gr::rjio::kernel
{
namespace
{

constexpr std::size_t two_rows = std::size_t{2} * simd::widest_row;

int stride_for(int elements)
{
    // Rows a large power of two apart would share a few cache sets.
    const int width = simd::padded(2 * elements);
    return width % 64 == 0 ? width + simd::widest : width;
}

simd::Source advanced(simd::Source source, int count)
{
    source.first += count;
    return source;
}

/// The two padded rows with which simd::apply gives w^H x.
void pack(const Complex* weights, int elements, float* rows)
{
    const int width = simd::padded(2 * elements);
    std::fill_n(rows, 2 * width, 0.0F);
    for (std::ptrdiff_t m = 0; m < elements; ++m) {
        rows[2 * m] = rows[2 * m + 1] = static_cast<float>(weights[m].real());
        rows[width + 2 * m + 1] = static_cast<float>(weights[m].imag());
        rows[width + 2 * m] = -rows[width + 2 * m + 1];
    }
}

} // namespace

static_assert(Frame::longest <= simd::most_gram_rows);

Frame::Frame(int elements, int capacity)
    : elements_(elements), capacity_(capacity), stride_(stride_for(elements)),
      values_(static_cast<std::size_t>(capacity + simd::spare_rows) * stride_),
      levels_(std::size_t{2} * simd::padded(2 * elements))
{
}

void Frame::resize(int size)
{
    size_ = size;
    upcoming_ = {};
    measured_ = 0;
}

Sample* Frame::row(int index)
{
    measured_ = 0;
    return reinterpret_cast<Sample*>(&values_[static_cast<std::size_t>(index) * stride_]);
}

const Sample* Frame::row(int index) const
{
    return reinterpret_cast<const Sample*>(rows(index, 1).data);
}

simd::Rows Frame::rows(int first, int count) const
{
    return {&values_[static_cast<std::size_t>(first) * stride_], count, 2 * elements_, stride_,
            upcoming_};
}

void Frame::append(simd::Source source, int count)
{
    float* target = end_of_rows();
    upcoming_ = advanced(source, count);
    if (source.interleaved != nullptr) {
        simd::copy_rows(source.interleaved + source.first * 2 * elements_, count, 2 * elements_,
                        target, stride_);
    } else {
        simd::gather_rows(source.channels, source.first, count, elements_, target, stride_);
    }
    size_ += count;
}

bool Frame::append_and_apply(simd::Source source, int count, std::size_t available,
                             const PackedWeights& weights, Sample* output)
{
    // The one-pass kernel takes whole groups on the frame's grid, and reads a little past them.
    constexpr int group = simd::spare_rows;
    const int head = std::min((group - size_ % group) % group, count);
    const int readable = static_cast<int>(std::min<std::size_t>(available, count + group)) - group;
    const int body = std::max(readable - head, 0) / group * group;
    const auto in_steps = [&](int offset, int length) {
        append(advanced(source, offset), length);
        return weights.apply(rows(size_ - length, length), output + offset);
    };
    if (body == 0) {
        return in_steps(0, count);
    }
    bool sane = head == 0 || in_steps(0, head);
    levels();
    sane &=
        simd::take_in({advanced(source, head), body, 2 * elements_, end_of_rows(), stride_,
                       levels_.data(), weights.data(), reinterpret_cast<float*>(output + head)});
    size_ += body;
    measured_ = size_;
    return in_steps(head + body, count - head - body) && sane;
}

void Frame::append(const Frame& source, int first, int count)
{
    std::copy(source.row(first), source.row(first + count),
              reinterpret_cast<Sample*>(end_of_rows()));
    size_ += count;
}

void Frame::apply(const Eigen::Ref<const Vector>& weights, Sample* output) const
{
    alignas(simd::widest * sizeof(float)) std::array<float, two_rows> packed;
    pack(weights.data(), elements_, packed.data());
    simd::apply(rows(), packed.data(), reinterpret_cast<float*>(output));
}

Vector Frame::correlate(const Sample* signal) const
{
    Vector result(elements_);
    correlate(signal, result);
    return result;
}

void Frame::correlate(const Sample* signal, Eigen::Ref<Vector> result) const
{
    alignas(simd::widest * sizeof(float)) std::array<float, two_rows> sums;
    simd::correlate(rows(), reinterpret_cast<const float*>(signal), sums.data());
    const float* by_real = sums.data();
    const float* by_imaginary = by_real + simd::padded(2 * elements_);
    for (Index m = 0; m < elements_; ++m) {
        result[m] = {by_real[2 * m] + by_imaginary[2 * m + 1],
                     by_real[2 * m + 1] - by_imaginary[2 * m]};
    }
}

double Frame::energy() const
{
    return Eigen::Map<const Eigen::ArrayXf>(levels(), Index{2} * elements_).sum();
}

const float* Frame::levels() const
{
    if (measured_ == 0) {
        std::fill(levels_.begin(), levels_.end(), 0);
    }
    if (measured_ < size_) {
        simd::measure(rows(measured_, size_ - measured_), levels_.data());
        measured_ = size_;
    }
    return levels_.data();
}

void PackedWeights::assign(const Complex* weights, int elements)
{
    values_.resize(std::size_t{2} * simd::padded(2 * elements));
    pack(weights, elements, values_.data());
}

bool PackedWeights::apply(simd::Rows rows, Sample* output) const
{
    return simd::apply(rows, values_.data(), reinterpret_cast<float*>(output));
}

} // namespace gr::rjio::kernel

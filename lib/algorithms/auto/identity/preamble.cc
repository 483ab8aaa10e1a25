// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/preamble.h"

#include "core/text.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Offsets in frequency are in cycles over the waveform. These reach 2 either way.
constexpr int offsets = 5;
constexpr double offset_step = 0.8;
constexpr double finest_offset = 0.2;
/// The chance that noise passes for the waveform at one place.
constexpr double false_alarm = 1e-12;
/// The covariance is taken over this many bins for each element.
constexpr int bins_per_element = 12;
constexpr int most_parts = 48;
/// This share of a transform is tapered at either end, to keep neighbouring channels out.
constexpr int taper_share = 32;

/// In the log of the covariances' determinant.
constexpr double visible_difference = 1;

template <typename Rows>
auto part(Rows& rows, Index k, Index parts)
{
    const Index first = k * rows.rows() / parts;
    return rows.middleRows(first, (k + 1) * rows.rows() / parts - first);
}

int size_for(Index length)
{
    return std::max(power_of_two_from(3.0 * static_cast<double>(length)), 2048);
}

/// In the band's bins, of the waveform moved by this many cycles over its length.
Eigen::VectorXcf spectrum_of(const Vector& reference, int size, int first, int count, double cycles)
{
    Samples samples(size);
    Samples spectrum(size);
    const auto length = static_cast<double>(reference.size());
    const double scale = 1 / reference.cwiseAbs().maxCoeff();
    for (Index n = 0; n < reference.size(); ++n) {
        samples[n] = Sample(reference[n] *
                            std::polar(scale, 2 * pi * cycles * static_cast<double>(n) / length));
    }
    Fourier(size, Fourier::forward)(samples.data(), spectrum.data());
    Eigen::VectorXcf bins(count);
    for (int k = 0; k < count; ++k) {
        bins[k] = spectrum[(first + k) & (size - 1)];
    }
    return bins;
}

int bins_in(double width, int size)
{
    return std::clamp(static_cast<int>(std::lround(width * size)), 1, size);
}

int first_bin(double centre, double width, int size)
{
    return static_cast<int>(std::lround((centre - width / 2) * size));
}

/// The product of its length and its bandwidth, within the band.
double independent_samples(const Vector& reference, double centre, double width)
{
    const int size = size_for(reference.size());
    const int count = bins_in(width, size);
    const Eigen::ArrayXd powers =
        spectrum_of(reference, size, first_bin(centre, width, size), count, 0)
            .cwiseAbs2()
            .cast<double>();
    // A spectrum that is like noise has twice the mean square of a level one.
    const double bins =
        std::min<double>(2 * std::pow(powers.sum(), 2) / powers.square().sum(), count);
    const double whole = (reference / reference.cwiseAbs().maxCoeff()).squaredNorm() * size;
    constexpr double least_in_band = 0.1;
    if (!(powers.sum() > least_in_band * whole)) {
        refuse("reference lies outside the band: give it at the input's sample rate, and at the "
               "signal's own offset from the centre frequency");
    }
    return bins * static_cast<double>(reference.size()) / size;
}

} // namespace

void Preamble::check(const Vector& reference, int elements, double centre, double width)
{
    const double least = 2 * elements + 12;
    const double independent = independent_samples(reference, centre, width);
    if (independent < least) {
        refuse("reference is too short, or too narrow in frequency, to tell from chance: it holds "
               "about ",
               std::lround(independent), " independent samples, and ", elements, " channels need ",
               least);
    }
}

Preamble::Preamble(const Vector& reference, int elements, double centre, double width)
    : length_(static_cast<int>(reference.size())), size_(size_for(length_)),
      count_(bins_in(width, size_)), first_(first_bin(centre, width, size_)),
      narrow_(std::min(power_of_two_from(1.5 * count_), size_)),
      independent_(independent_samples(reference, centre, width)), input_(elements, size_),
      taper_(size_, 1), forward_(size_, Fourier::forward), inverse_(narrow_, Fourier::inverse),
      scratch_(size_), spectrum_(size_), matched_(offsets, count_), bins_(count_, elements),
      white_(count_, elements), scores_(narrow_)
{
    const int edge = size_ / taper_share;
    for (int n = 0; n < edge; ++n) {
        taper_[n] = taper_[size_ - 1 - n] =
            static_cast<float>(std::pow(std::sin(pi / 2 * (n + 0.5) / edge), 2));
    }
    input_.append_zeros(edge);
    start_ = -edge;
    const float norm = spectrum_of(reference, size_, first_, count_, 0).norm();
    for (int k = 0; k < offsets; ++k) {
        const double cycles = offset_step * (k - (offsets - 1) / 2.0);
        Eigen::Map<Eigen::VectorXcf>(matched_[k], count_) =
            spectrum_of(reference, size_, first_, count_, cycles).conjugate() / norm;
    }
    to_time(spectrum_of(reference, size_, first_, count_, 0).data(), spectrum_.data());
    waveform_ = Eigen::Map<Eigen::VectorXcf>(spectrum_.data(), Index{length_} * narrow_ / size_)
                    .normalized();
}

void Preamble::to_time(const Sample* bins, Sample* samples)
{
    std::fill(std::copy_n(bins, count_, scratch_.begin()), scratch_.begin() + narrow_, Sample{});
    inverse_(scratch_.data(), samples);
}

void Preamble::listen(const Frame& frame, int length, const std::function<void(const Find&)>& found)
{
    for (int done = 0; done < length;) {
        const int count = std::min(length - done, input_.room());
        const int present = std::clamp(frame.size() - done, 0, count);
        input_.append(frame, std::min(done, frame.size()), present);
        input_.append_zeros(count - present);
        done += count;
        if (input_.room() == 0) {
            search(found);
        }
    }
}

void Preamble::search(const std::function<void(const Find&)>& found)
{
    // Places near the end are left to the next search: a waveform that repeats within itself has
    // lesser peaks before the true one.
    const int edge = size_ / taper_share;
    const int hop = size_ - 2 * edge - length_ - length_ / 2;
    const int step = size_ / narrow_;
    const int span = length_ / step;
    bins_.resize(count_, is_through_beam() ? 1 : input_.elements());
    white_.resize(count_, bins_.cols());
    const auto elements = static_cast<double>(bins_.cols());
    const double promising = elements + 3 * std::sqrt(elements) + std::min(10.0, independent_ / 8);
    // Echoes of the sender need one covariance for the band, in which they are sources of their
    // own. Echoes of a jammer need one for each part of it. Both are tried, if they differ.
    std::vector<Match> matches;
    const auto is_near = [&](std::int64_t start, std::int64_t other) {
        return std::abs(start - other) < length_ - length_ / 8;
    };
    for (const std::vector<Matrix>& covariances : transform()) {
        whiten(covariances);
        // The parts also show what a narrow interferer hides of the vector.
        constexpr double as_good = 0.8;
        for (Match& match : matches) {
            if (auto again = confirm(match.place);
                again && again->find.share > as_good * match.find.share) {
                match = std::move(*again);
            }
        }
        correlate();
        auto scores = scores_.segment(edge / step, (hop + length_ / 2) / step);
        while (scores.maxCoeff() > promising) {
            Index place = 0;
            scores.maxCoeff(&place);
            const std::int64_t start = start_ + edge + place * step;
            const bool known = is_near(start, last_) ||
                               std::any_of(matches.begin(), matches.end(), [&](const Match& match) {
                                   return is_near(start, match.find.start);
                               });
            if (auto match = place * step < hop && !known
                                 ? confirm(static_cast<int>(place) + edge / step)
                                 : std::nullopt) {
                matches.push_back(std::move(*match));
            }
            const Index first = std::max<Index>(place - span + span / 8, 0);
            scores.segment(first, std::min(place + span - span / 8, scores.size()) - first)
                .setZero();
        }
    }
    std::sort(matches.begin(), matches.end(),
              [](const Match& left, const Match& right) { return left.place < right.place; });
    for (Match& match : matches) {
        match_ = std::move(match);
        last_ = match_.find.start;
        found(match_.find);
    }
    input_.keep(size_ - hop);
    start_ += hop;
}

const Sample* Preamble::beam_output()
{
    std::fill(spectrum_.begin(), spectrum_.end(), Sample{});
    for (int m = 0; m < input_.elements(); ++m) {
        constexpr int run = 128; // short, so that the gains cost little to write
        std::fill_n(scratch_.begin(), run, Sample(std::conj(beam_[m])));
        for (int first = 0; first < size_; first += run) {
            simd::multiply_add(input_[m] + first, scratch_.data(), run, &spectrum_[first]);
        }
    }
    return spectrum_.data();
}

/// Gives the covariance of the band, and those of its parts if they differ.
std::vector<std::vector<Matrix>> Preamble::transform()
{
    const Index elements = bins_.cols();
    for (int m = 0; m < elements; ++m) {
        simd::scale(is_through_beam() ? beam_output() : input_[m], taper_.data(), size_,
                    scratch_.data());
        forward_(scratch_.data(), spectrum_.data());
        const int first = first_ & (size_ - 1);
        const int run = std::min(count_, size_ - first);
        std::copy_n(spectrum_.begin(), count_ - run,
                    std::copy_n(&spectrum_[first], run, &bins_(0, m)));
    }
    const float peak =
        Eigen::Map<Eigen::ArrayXf>(reinterpret_cast<float*>(bins_.data()), 2 * bins_.size())
            .abs()
            .maxCoeff();
    if (!(peak > 1e-30F)) {
        return {};
    }
    bins_ *= 1 / peak;
    const Index parts =
        is_through_beam()
            ? 1
            : std::clamp<Index>(count_ / (bins_per_element * elements), 1, most_parts);
    std::vector<Matrix> covariances(parts, Matrix(elements, elements));
    covariance_.setZero(elements, elements);
    double volume = 0;
    for (Index k = 0; k < parts; ++k) {
        const auto own = part(bins_, k, parts);
        Matrix& covariance = covariances[k];
        for (Index i = 0; i < elements; ++i) {
            for (Index j = 0; j <= i; ++j) {
                covariance(i, j) = own.col(j).dot(own.col(i)) / static_cast<float>(own.rows());
                covariance(j, i) = std::conj(covariance(i, j));
            }
        }
        covariance.diagonal().array() += rounding_loading * covariance.trace().real() + 1e-30;
        covariance_ += covariance / static_cast<double>(parts);
        volume += Cholesky(covariance).log_determinant() / static_cast<double>(parts);
    }
    const double chance = static_cast<double>(elements * elements * parts) / (2.0 * count_);
    if (Cholesky(covariance_).log_determinant() - volume - chance < visible_difference) {
        return {{covariance_}};
    }
    return {{covariance_}, covariances};
}

/// Leaves bins whose correlation with the waveform has unit covariance where it is absent.
void Preamble::whiten(const std::vector<Matrix>& covariances)
{
    const Index elements = bins_.cols();
    const auto parts = static_cast<Index>(covariances.size());
    const Eigen::Map<Eigen::VectorXcf> matched(matched_[offsets / 2], count_);
    std::vector<Matrix> inverses;
    precision_.setZero(elements, elements);
    for (Index k = 0; k < parts; ++k) {
        precision_ += part(matched, k, parts).squaredNorm() *
                      inverses.emplace_back(Cholesky(covariances[k]).inverse());
    }
    const Eigensystem system = eigensystem(precision_);
    unwhitening_ = system.vectors * system.values.cwiseSqrt().cwiseInverse().asDiagonal();
    if (elements == 1 && parts == 1) { // a beam's output needs only a scale
        Eigen::Map<Eigen::ArrayXf>(reinterpret_cast<float*>(white_.data()), 2 * white_.size()) =
            Eigen::Map<Eigen::ArrayXf>(reinterpret_cast<float*>(bins_.data()), 2 * bins_.size()) *
            static_cast<float>(std::sqrt(inverses[0](0, 0).real() / matched.squaredNorm()));
        return;
    }
    white_.setZero();
    for (Index k = 0; k < parts; ++k) {
        const Matrix filter = adjoint_product(unwhitening_, inverses[k]);
        for (Index i = 0; i < elements; ++i) {
            for (Index j = 0; j < elements; ++j) {
                // Eigen's own product with a scalar loads it from a misaligned address.
                const Sample factor(filter(i, j));
                part(white_, k, parts).col(i) +=
                    part(bins_, k, parts).col(j).unaryExpr([factor](Sample bin) {
                        return Sample(factor.real() * bin.real() - factor.imag() * bin.imag(),
                                      factor.real() * bin.imag() + factor.imag() * bin.real());
                    });
            }
        }
    }
}

/// At each place, the greatest power of the correlations over the offsets in frequency.
void Preamble::correlate()
{
    scores_.setZero();
    Eigen::ArrayXf squares(2 * narrow_);
    const Eigen::Map<Eigen::ArrayXf> parts(reinterpret_cast<float*>(spectrum_.data()),
                                           squares.size());
    const double farthest = offset_step * (offsets - 1) / 2;
    const double known = std::clamp(finest_offset * match_.offset, -farthest, farthest);
    for (int k = 0; k < offsets; ++k) {
        const double cycles = offset_step * k - farthest;
        if (is_through_beam() && std::abs(cycles - known) > 0.51 * offset_step) {
            continue;
        }
        squares.setZero();
        for (Index m = 0; m < white_.cols(); ++m) {
            std::fill_n(scratch_.begin(), narrow_, Sample{});
            simd::multiply_add(&white_(0, m), matched_[k], count_, scratch_.data());
            inverse_(scratch_.data(), spectrum_.data());
            squares += parts.square();
        }
        for (Index n = 0; n < narrow_; ++n) {
            scores_[n] = std::max(scores_[n], squares[2 * n] + squares[2 * n + 1]);
        }
    }
}

std::optional<Preamble::Match> Preamble::confirm(int place)
{
    const Index elements = white_.cols();
    const Index span = waveform_.size();
    const auto in_time = [&](const Eigen::MatrixXcf& bins) {
        Matrix samples(span, elements);
        for (Index m = 0; m < elements; ++m) {
            to_time(&bins(0, m), spectrum_.data());
            samples.col(m) = Eigen::Map<Eigen::VectorXcf>(&spectrum_[place], span).cast<Complex>();
        }
        return samples;
    };
    // The channels are given the waveform's own spectrum, or what lies beside it would drown it.
    Eigen::MatrixXcf shaped = white_;
    const Eigen::Map<Eigen::VectorXcf> matched(matched_[offsets / 2], count_);
    const Index parts = std::clamp<Index>(count_ / 64, 1, most_parts);
    for (Index k = 0; k < parts; ++k) {
        part(shaped, k, parts) *=
            part(matched, k, parts).norm() / (part(shaped, k, parts).norm() + 1e-30F);
    }
    const Matrix heard = in_time(shaped);
    const Matrix products = adjoint_product(heard, heard);
    const Cholesky local(products, rounding_loading * products.trace().real());
    double share = 0;
    Vector turned(span);
    const auto reach = static_cast<int>(std::lround(offsets * offset_step / 2 / finest_offset));
    const int lowest = is_through_beam() ? std::max(match_.offset - 1, -reach) : -reach;
    const int highest = is_through_beam() ? std::min(match_.offset + 1, reach) : reach;
    Match match{{}, place};
    for (int k = lowest; k <= highest; ++k) {
        const Complex step =
            std::polar(1.0, 2 * pi * k * finest_offset / static_cast<double>(span));
        Complex turn = 1;
        for (Index n = 0; n < span; ++n, turn *= step) {
            turned[n] = Complex(waveform_[n]) * turn;
        }
        const Vector correlation = adjoint_product(heard, turned);
        if (const double own = correlation.dot(local.solve(correlation)).real(); own > share) {
            share = own;
            match.offset = k;
            match.waveform = turned.cast<Sample>();
        }
    }
    // By chance the share follows a beta distribution, whose tail is about its last term.
    const auto size = static_cast<double>(elements);
    double log_chance = (independent_ - size) * std::log1p(-std::min(share, 1 - 1e-9));
    for (int k = 1; k < elements; ++k) {
        log_chance += std::max(std::log(share * (independent_ - k) / k), 0.0);
    }
    if (!(log_chance < std::log(false_alarm))) {
        return std::nullopt;
    }
    const Vector best =
        adjoint_product(in_time(white_), match.waveform.cast<Complex>()).conjugate();
    const Vector vector = product(unwhitening_, best) / std::sqrt(narrow_);
    match.find = {start_ + Index{place} * (size_ / narrow_), vector, precision_, share,
                  Cholesky(covariance_).solve(vector)};
    return match;
}

double Preamble::share_through(const WeightsAt& weights_at)
{
    constexpr int run = 8; // bins that share their weights
    Eigen::VectorXcf output(count_);
    for (int first = 0; first < count_; first += run) {
        const int count = std::min(run, count_ - first);
        const Eigen::VectorXcf weights =
            weights_at((first_ + first + (count - 1) / 2.0) / size_).cast<Sample>();
        output.segment(first, count) =
            bins_.middleRows(first, count).lazyProduct(weights.conjugate());
    }
    to_time(output.data(), spectrum_.data());
    // Echoes, and the weights themselves, may spread it over a few samples.
    constexpr int spread = 3;
    const int step = std::max(static_cast<int>(std::lround(1.0 * narrow_ / count_)), 1);
    const auto window = [&](int delay) {
        const int place = std::clamp(match_.place + delay * step, 0,
                                     narrow_ - static_cast<int>(match_.waveform.size()));
        return Eigen::Map<Eigen::VectorXcf>(&spectrum_[place], match_.waveform.size());
    };
    double explained = 0;
    for (int delay = -spread; delay <= spread; ++delay) {
        explained += std::norm(match_.waveform.dot(window(delay)));
    }
    return explained / (window(0).squaredNorm() + 1e-30) - 2 * spread / independent_;
}

} // namespace gr::rjio::kernel

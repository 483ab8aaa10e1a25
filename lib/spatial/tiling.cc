// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/linalg.h"
#include "core/text.h"

#include <gnuradio/rjio/array.h>
#include <gnuradio/rjio/tiling.h>

#include <algorithm>
#include <utility>

namespace gr::rjio
{
namespace
{

using namespace kernel;
using Sums = Eigen::Map<Eigen::ArrayXXf>;

/// Under a Hann window, a cell shares about half of its noise with its neighbours.
constexpr double independence = 0.5;
constexpr std::size_t most_terms = 1 << 23; // in a row, which bounds the memory

bool is_power_of_two(int value)
{
    return value > 0 && (value & (value - 1)) == 0;
}

/// The terms hold real parts on and under the diagonal, and imaginary parts over it.
Complex entry(const float* terms, int elements, int row, int column)
{
    return {terms[row * elements + column], row == column ? 0 : terms[column * elements + row]};
}

/// Adds left conj(right), each given as its real parts and then its imaginary ones.
void add_products(const float* left, const float* right, int bins, float* __restrict real,
                  float* __restrict imaginary)
{
    for (int bin = 0; bin < bins; ++bin) {
        real[bin] += left[bin] * right[bin] + left[bins + bin] * right[bins + bin];
        imaginary[bin] += left[bins + bin] * right[bin] - left[bin] * right[bins + bin];
    }
}

/// Moves `count` values on to as many sums, and gives their total: one pass, for it is the memory
/// that takes the time.
float move_on(float* values, float* sums, Index count)
{
    using Run = Eigen::Array<float, 8, 1>;
    Run totals = Run::Zero();
    Index k = 0;
    for (; k + Run::SizeAtCompileTime <= count; k += Run::SizeAtCompileTime) {
        Eigen::Map<Run> run(values + k);
        totals += run;
        Eigen::Map<Run>(sums + k) += run;
        run.setZero();
    }
    float total = totals.sum();
    for (; k < count; ++k) {
        total += values[k];
        sums[k] += std::exchange(values[k], 0);
    }
    return total;
}

/// Parts a spectrum into its real and then its imaginary parts, and adds its power to two sums.
void take_apart(const float* spectrum, Index bins, float* __restrict parts, float* __restrict own,
                float* __restrict all)
{
    for (Index bin = 0; bin < bins; ++bin) {
        const float real = spectrum[2 * bin];
        const float imaginary = spectrum[2 * bin + 1];
        parts[bin] = real;
        parts[bins + bin] = imaginary;
        own[bin] += real * real + imaginary * imaginary;
        all[bin] += real * real + imaginary * imaginary;
    }
}

/// By Cholesky's method, in `work`, which is small enough that a library's call would cost more.
double log_determinant(const float* terms, int elements, double loading, std::vector<Complex>& work)
{
    double product = 1;
    double logarithm = elements * std::log(loading);
    for (int row = 0; row < elements; ++row) {
        Complex* own = &work[static_cast<std::size_t>(row) * elements];
        double pivot = terms[row * elements + row] + loading;
        for (int column = 0; column < row; ++column) {
            const Complex* other = &work[static_cast<std::size_t>(column) * elements];
            Complex value = entry(terms, elements, row, column);
            for (int k = 0; k < column; ++k) {
                value -= own[k] * std::conj(other[k]);
            }
            own[column] = value * other[column].real();
            pivot -= std::norm(own[column]);
        }
        pivot = std::max(pivot, loading);
        own[row] = 1 / std::sqrt(pivot);
        product *= pivot / loading;
        if (product > 1e200) {
            logarithm += std::log(std::exchange(product, 1));
        }
    }
    return logarithm + std::log(product);
}

} // namespace

/// The best partition of every rectangle, from the smallest up.
class Tiling::Choice
{
public:
    Choice(Tiling& tiling, int frames) : tiling_(tiling), frames_(frames)
    {
        for (std::size_t level = 0; (1 << level) < tiling.frames_; ++level) {
            shapes_.emplace_back();
            std::vector<float> sums = std::move(tiling.levels_[level].tiles);
            for (int width = tiling.levels_[level].narrowest; width <= tiling.widest_; width *= 2) {
                add_shape(level, width, std::move(sums));
                sums = paired(shapes_[level].back().sums);
            }
        }
    }

    std::vector<Tile> tiles() const
    {
        struct Place {
            std::size_t level;
            int width;
            int row;
            int column;
        };
        std::vector<Place> places;
        for (int column = tiling_.bins_ / tiling_.widest_; column-- > 0;) {
            places.push_back({shapes_.size() - 1, tiling_.widest_, 0, column});
        }
        std::vector<Tile> tiles;
        while (!places.empty()) {
            const auto [level, width, row, column] = places.back();
            places.pop_back();
            const Shape& shape = *shape_of(level, width);
            const int index = row * (tiling_.bins_ / width) + column;
            if (shape.cuts[index] == Cut::frequency) {
                places.push_back({level, width / 2, row, 2 * column + 1});
                places.push_back({level, width / 2, row, 2 * column});
            } else if (shape.cuts[index] == Cut::time) {
                places.push_back({level - 1, width, 2 * row + 1, column});
                places.push_back({level - 1, width, 2 * row, column});
            } else if (const int frames = frames_in(level, row); frames > 0) {
                tiles.push_back({row * (2 << level), frames, column * width, width, 0, {}});
                measure(terms_of(shape, index), tiles.back());
                trim(terms_of(shape, index), tiles.back());
            }
        }
        return tiles;
    }

private:
    enum class Cut : char { none, time, frequency };
    struct Shape {
        int width;
        std::vector<float> sums;
        std::vector<double> costs;
        std::vector<Cut> cuts;
    };

    int frames_in(std::size_t level, int row) const
    {
        return std::clamp(frames_ - row * (2 << level), 0, 2 << level);
    }

    const float* terms_of(const Shape& shape, int index) const
    {
        return &shape.sums[static_cast<std::size_t>(index) * tiling_.terms_];
    }

    const Shape* shape_of(std::size_t level, int width) const
    {
        const auto found = std::find_if(shapes_[level].begin(), shapes_[level].end(),
                                        [&](const Shape& shape) { return shape.width == width; });
        return found == shapes_[level].end() ? nullptr : &*found;
    }

    std::vector<float> paired(const std::vector<float>& sums) const
    {
        const Index terms = tiling_.terms_;
        const Index pairs = static_cast<Index>(sums.size()) / (2 * terms);
        const Eigen::Map<const Eigen::ArrayXXf> halves(sums.data(), 2 * terms, pairs);
        std::vector<float> wider(terms * pairs);
        Sums(wider.data(), terms, pairs) = halves.topRows(terms) + halves.bottomRows(terms);
        return wider;
    }

    /// The negative log-likelihood of Gaussian cells, and a price that chance seldom pays: a
    /// needless cut gains elements^2 / 2 on average, with a deviation of elements / sqrt(2).
    double cost_of(const float* terms, double cells)
    {
        const int elements = tiling_.elements_;
        if (cells == 0) {
            return 0;
        }
        if (cells * independence < elements) {
            return std::numeric_limits<double>::infinity();
        }
        const double price = elements * (0.6 * elements + 2) + 3;
        double power = 0;
        for (int m = 0; m < elements; ++m) {
            power += terms[m * elements + m];
        }
        // Where a few cells hold all the power, a covariance is singular whatever they hold.
        constexpr double sparse_loading = 1e-2;
        const bool sparse =
            independence * power * power < 2.0 * elements * terms[tiling_.terms_ - 1];
        const double loading = (sparse ? sparse_loading : rounding_loading) * power / elements +
                               std::numeric_limits<float>::min();
        const double volume =
            log_determinant(terms, elements, loading, work_) - elements * std::log(cells);
        return independence * cells * volume + price;
    }

    void add_shape(std::size_t level, int width, std::vector<float> sums)
    {
        const Shape* narrower = shape_of(level, width / 2);
        const Shape* shorter = level > 0 ? shape_of(level - 1, width) : nullptr;
        const int columns = tiling_.bins_ / width;
        const int count = static_cast<int>(sums.size()) / tiling_.terms_;
        Shape shape{width, std::move(sums), std::vector<double>(count), std::vector<Cut>(count)};
        for (int index = 0; index < count; ++index) {
            const int row = index / columns;
            double& best = shape.costs[index];
            best = cost_of(terms_of(shape, index), width * frames_in(level, row));
            const auto consider = [&](Cut cut, const Shape* part, int first, int apart) {
                if (part != nullptr && part->costs[first] + part->costs[first + apart] < best) {
                    best = part->costs[first] + part->costs[first + apart];
                    shape.cuts[index] = cut;
                }
            };
            consider(Cut::frequency, narrower, 2 * index, 1);
            consider(Cut::time, shorter, index + row * columns, columns);
        }
        shapes_[level].push_back(std::move(shape));
    }

    void measure(const float* terms, Tile& tile) const
    {
        const int elements = tiling_.elements_;
        const double cells = tile.frames * tile.bins;
        tile.covariance.resize(static_cast<std::size_t>(elements) * elements);
        Eigen::Map<Matrix> transposed(tile.covariance.data(), elements, elements);
        for (int row = 0; row < elements; ++row) {
            for (int column = 0; column <= row; ++column) {
                transposed(column, row) = entry(terms, elements, row, column) / cells;
                transposed(row, column) = std::conj(transposed(column, row));
            }
        }
        // Gaussian cells vary in power by themselves, the more so the fewer dimensions they fill.
        const double squares = std::norm(transposed.trace()) + transposed.squaredNorm();
        const double measured = terms[tiling_.terms_ - 1] / cells;
        tile.cells = independence * cells * (measured > squares ? squares / measured : 1);
    }

    /// The least power that a channel does not share with those before it: about the noise.
    double floor_of(const float* terms) const
    {
        const int elements = tiling_.elements_;
        log_determinant(terms, elements, std::numeric_limits<float>::min(), work_);
        double largest = 0;
        for (int m = 0; m < elements; ++m) {
            largest = std::max(largest, work_[static_cast<std::size_t>(m) * (elements + 1)].real());
        }
        return 1 / (largest * largest);
    }

    void trim(const float* terms, Tile& tile) const
    {
        constexpr double margin = 2; // over the noise, which a bin of it seldom passes
        const Eigen::Map<const Eigen::ArrayXXf> powers(tiling_.powers_.data(), tiling_.bins_,
                                                       frames_);
        Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(tile.bins);
        for (int frame = tile.first_frame; frame < tile.first_frame + tile.frames; ++frame) {
            sums += powers.col(frame).segment(tile.first_bin, tile.bins);
        }
        const double noise = floor_of(terms) * tiling_.elements_ / tile.bins;
        const Eigen::ArrayXd over = sums.cast<double>() - noise;
        const Eigen::ArrayXd clear = (over > (margin - 1) * noise).select(over, 0);
        tile.high = tile.bins;
        if (clear.sum() > std::max(over.sum(), 0.0) / 2) {
            const Eigen::ArrayXd places =
                Eigen::ArrayXd::LinSpaced(tile.bins, 0.5, tile.bins - 0.5);
            const double centre = (clear * places).sum() / clear.sum();
            const double variance = (clear * (places - centre).square()).sum() / clear.sum();
            const double half = std::sqrt(3 * variance + 0.25);
            tile.low = centre - half;
            tile.high = centre + half;
        }
    }

    const Tiling& tiling_;
    int frames_;
    mutable std::vector<Complex> work_ =
        std::vector<Complex>(static_cast<std::size_t>(tiling_.elements_) * tiling_.elements_);
    std::vector<std::vector<Shape>> shapes_;
};

Tiling::Tiling(int elements, int bins, int area, int widest)
    : elements_(elements), bins_(bins), area_(area), widest_(std::min(widest, bins))
{
    if (elements < min_elements || elements > max_elements || !is_power_of_two(bins) ||
        !is_power_of_two(area) || !is_power_of_two(widest) ||
        static_cast<std::size_t>(bins) * elements * elements > most_terms) {
        refuse("cannot tile ", bins, " bins of ", elements, " elements by ", area, " cells");
    }
    terms_ = elements * elements + 1;
    parts_.resize(static_cast<std::size_t>(2 * elements + 1) * bins);
}

Tiling::Level& Tiling::level(std::size_t index)
{
    if (index == levels_.size()) {
        levels_.push_back({std::clamp(area_ >> (index + 1), 1, bins_),
                           std::vector<float>(static_cast<std::size_t>(terms_) * bins_),
                           {}});
    }
    return levels_[index];
}

void Tiling::add(const std::complex<float>* spectra, std::ptrdiff_t stride)
{
    Sums parts(parts_.data(), bins_, 2 * elements_ + 1);
    Sums sums(level(0).open.data(), bins_, terms_);
    auto power = parts.col(parts.cols() - 1);
    power.setZero();
    for (Index row = 0; row < elements_; ++row) {
        take_apart(reinterpret_cast<const float*>(spectra + row * stride), bins_,
                   &parts(0, 2 * row), &sums(0, row * elements_ + row), power.data());
        for (Index column = 0; column < row; ++column) {
            add_products(&parts(0, 2 * row), &parts(0, 2 * column), bins_,
                         &sums(0, row * elements_ + column), &sums(0, column * elements_ + row));
        }
    }
    sums.col(terms_ - 1) += power.square();
    powers_.insert(powers_.end(), power.data(), power.data() + bins_);
    end_frame();
}

void Tiling::end_frame()
{
    ++frames_;
    for (std::size_t index = 0; frames_ % (2 << index) == 0; ++index) {
        close_row(index);
    }
}

void Tiling::close_row(std::size_t index)
{
    Sums longer(level(index + 1).open.data(), bins_, terms_);
    Level& closed = levels_[index];
    Sums open(closed.open.data(), bins_, terms_);
    const Index width = closed.narrowest;
    const Index columns = bins_ / width;
    closed.tiles.resize(closed.tiles.size() + columns * terms_);
    Sums row(&closed.tiles[closed.tiles.size() - columns * terms_], terms_, columns);
    for (Index term = 0; term < terms_; ++term) {
        for (Index column = 0; column < columns; ++column) {
            const Index first = column * width;
            row(term, column) = move_on(&open(first, term), &longer(first, term), width);
        }
    }
}

std::vector<Tile> Tiling::cut()
{
    const int frames = frames_;
    if (frames == 0) {
        return {};
    }
    // Empty frames make up a whole number of the longest tiles, and those must be narrow enough.
    while (frames_ < 2 || !is_power_of_two(frames_) || frames_ * widest_ < area_) {
        end_frame();
    }
    std::vector<Tile> tiles = Choice(*this, frames).tiles();
    for (Level& each : levels_) {
        std::fill(each.open.begin(), each.open.end(), 0);
        each.tiles.clear();
    }
    powers_.clear();
    frames_ = 0;
    return tiles;
}

} // namespace gr::rjio

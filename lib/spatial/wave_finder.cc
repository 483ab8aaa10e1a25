// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/text.h"
#include "spatial/near_field.h"
#include "spatial/path_fit.h"

#include <algorithm>

namespace gr::rjio
{
namespace
{

using namespace kernel;
using Method = WaveOptions::Method;

/// How often chance alone may add a wave.
constexpr double false_alarm = 1e-3;
/// A weaker wave must fit this well, or nearly as well as the strongest does.
constexpr double usual_misfit = 0.05;

/// Whether a fit is too good for chance. It leaves this share of a vector, in `spare` real
/// dimensions after `used` were taken, and is the best of so many tries. The bound is the leading
/// term of the beta distribution.
bool is_beyond_chance(double share, double spare, double used, double tries)
{
    const double a = spare / 2;
    const double b = used / 2;
    const double ways = std::lgamma(a + b) - std::lgamma(a + 1) - std::lgamma(b);
    return a * std::log(share) + ways + std::log(tries) < std::log(false_alarm);
}

/// The waves that explain one covariance.
class Explanation
{
public:
    Explanation(const DirectionSearch& search, const Subspace& subspace, double beams)
        : search_(search), subspace_(subspace), sources_(subspace.source_vectors()), beams_(beams)
    {
    }

    /// The highest peaks of a spectrum, one for each source.
    void take_peaks(Method method)
    {
        if (method == Method::music) {
            arrivals_ = search_.find(sources_);
            if (!arrivals_.empty()) {
                return;
            }
        }
        // Each spectrum rises with a weighted sum of a wave's shares in the eigenvectors.
        const RealVector& values = subspace_.values;
        Eigen::ArrayXd weights = values / values[0];
        if (method == Method::capon) {
            weights = 1 - values.minCoeff() / values.array();
        }
        const Matrix heights = subspace_.vectors * weights.sqrt().matrix().asDiagonal();
        // What lies outside these columns has the squared norm of one less that sum.
        const Matrix columns =
            subspace_.vectors * (1 - (1 - weights).sqrt()).sqrt().matrix().asDiagonal();
        const Vector ones = Vector::Ones(values.size());
        const Eigen::ArrayXf shares = search_.shares(heights);
        std::vector<int> peaks = search_.sky().peaks(shares, 0);
        std::sort(peaks.begin(), peaks.end(), [&](int a, int b) { return shares[a] > shares[b]; });
        constexpr std::size_t peaks_per_source = 4; // aliases take some
        peaks.resize(std::min(peaks.size(), peaks_per_source * sources_.cols()));
        for (const int peak : peaks) {
            arrivals_.push_back(search_.refine(columns, search_.sky().point(peak), ones));
        }
        arrivals_ = search_.distinct(arrivals_);
        arrivals_.resize(std::min<std::size_t>(arrivals_.size(), sources_.cols()));
        for (Arrival& arrival : arrivals_) {
            arrival.residual = outside(sources_, arrival.vector).squaredNorm();
        }
    }

    /// Lets each wave come from nearby, if that explains most of its misfit.
    void focus(const Array& array)
    {
        if (static_cast<Index>(arrivals_.size()) < sources_.cols()) {
            // A wave from very near is too bent to make a peak of its own.
            PathFit fit(search_, sources_, directions());
            fit.add_path();
            if (const auto near = focused(array, arrivals_of(fit).back())) {
                arrivals_.push_back(*near);
                has_near_ = true;
            }
        }
        for (Arrival& arrival : arrivals_) {
            if (const auto near = focused(array, arrival)) {
                arrival = *near;
                has_near_ = true;
            }
        }
        arrivals_ = has_near_ ? search_.distinct(arrivals_) : arrivals_;
    }

    void drop_ghosts() { arrivals_ = without_ghosts(arrivals_); }

    /// One wave for each source and, unless their number is `stated`, any coherent paths.
    void fit_jointly(bool stated)
    {
        if (has_near_) {
            return; // it would take a bent wave for two plane ones
        }
        PathFit fit(search_, weighted_sources(), directions());
        while (fit.waves().cols() < sources_.cols()) {
            fit.add_path();
        }
        const std::vector<Arrival> plain = arrivals_of(fit);
        if (are_apart(fit.waves(), 0.999) &&
            (stated || without_ghosts(plain).size() == plain.size())) {
            arrivals_ = plain;
        }
        if (!stated) {
            split_paths(fit);
        }
    }

    Waves result(const Matrix& covariance) const
    {
        Waves found{{}, static_cast<int>(subspace_.sources), subspace_.noise, 1};
        if (arrivals_.empty()) {
            return found;
        }
        const RealVector powers = powers_of(covariance);
        for (Index k = 0; k < powers.size(); ++k) {
            const Arrival& arrival = arrivals_[k];
            const double misfit = misfit_of(arrival, subspace_);
            const double doubt = doubt_of(arrival);
            found.waves.push_back({settled(arrival, doubt), powers[k], misfit, doubt});
        }
        std::stable_sort(found.waves.begin(), found.waves.end(),
                         [](const Wave& a, const Wave& b) { return a.power > b.power; });
        found.model_fit = model_fit_of(arrivals_, subspace_);
        return found;
    }

private:
    std::vector<Direction> directions() const
    {
        std::vector<Direction> found(arrivals_.size());
        std::transform(arrivals_.begin(), arrivals_.end(), found.begin(),
                       [](const Arrival& arrival) { return arrival.direction(); });
        return found;
    }

    std::optional<Arrival> focused(const Array& array, const Arrival& plane) const
    {
        constexpr double least_misfit = 0.003;
        constexpr double most_left = 0.3;
        const auto spare = static_cast<double>(2 * (subspace_.elements() - subspace_.sources) -
                                               search_.sky().freedoms() - 1);
        if (spare < 2 || misfit_of(plane, subspace_) < least_misfit) {
            return {};
        }
        const Arrival near = nearby(search_, array, sources_, plane);
        const double left = near.residual / plane.residual;
        return left < most_left && is_beyond_chance(left, spare, 1, 1) ? std::optional(near)
                                                                       : std::nullopt;
    }

    /// What a real receiver adds to the subspace is like a plane wave only by chance.
    std::vector<Arrival> without_ghosts(std::vector<Arrival> arrivals) const
    {
        const auto fainter = [&](const Arrival& a, const Arrival& b) {
            return std::norm(sources_.col(0).dot(a.vector)) <
                   std::norm(sources_.col(0).dot(b.vector));
        };
        if (arrivals.empty()) {
            return arrivals;
        }
        const Arrival strongest = *std::max_element(arrivals.begin(), arrivals.end(), fainter);
        const double allowed = std::max(usual_misfit, 3 * strongest.residual);
        const auto is_ghost = [&](const Arrival& arrival) {
            const double by_chance = arrival.residual - misfit_of(arrival, subspace_);
            return fainter(arrival, strongest) &&
                   arrival.residual >
                       std::min(allowed + 2 * by_chance, DirectionSearch::greatest_residual);
        };
        arrivals.erase(std::remove_if(arrivals.begin(), arrivals.end(), is_ghost), arrivals.end());
        return arrivals;
    }

    /// Each eigenvector over its expected error. That makes the fit as good as maximum likelihood,
    /// while the array's own error keeps a strong source from drowning a weak one.
    Matrix weighted_sources() const
    {
        double misfit = 1;
        for (const Arrival& arrival : arrivals_) {
            misfit = std::min(misfit, misfit_of(arrival, subspace_));
        }
        misfit = std::min(misfit, usual_misfit) / static_cast<double>(subspace_.elements());
        Matrix weighted = sources_;
        for (auto column : weighted.colwise()) {
            column /= std::sqrt(subspace_.sampling_error(column) + misfit);
        }
        return weighted;
    }

    std::vector<Arrival> arrivals_of(const PathFit& fit) const
    {
        std::vector<Arrival> arrivals;
        for (Index k = 0; k < fit.waves().cols(); ++k) {
            const Vector wave = fit.waves().col(k);
            const auto [azimuth, elevation] = fit.directions()[k];
            arrivals.push_back(
                {azimuth, wave, outside(sources_, wave).squaredNorm(), 0, elevation});
        }
        return arrivals;
    }

    static bool are_apart(const Matrix& waves, double likeness)
    {
        Eigen::MatrixXd overlaps = adjoint_product(waves, waves).cwiseAbs2();
        overlaps.diagonal().setZero();
        return overlaps.maxCoeff() < likeness;
    }

    /// More waves always fit better. They are paths only if they explain most of the misfit, and
    /// better than they could explain a random error of the array.
    void split_paths(PathFit fit)
    {
        constexpr int most_echoes = 3;
        constexpr double most_left = 0.1;
        // Closer waves together mimic one that is bent or tapered, as from a source nearby.
        constexpr double closest = 0.8;
        // Fainter ones mimic coupling between the antennas. It is in the units of the target.
        const double negligible = 1e-3 * weighted_sources().squaredNorm();
        double residual = fit.residual();
        Index paths = sources_.cols();
        for (int echo = 0; echo < most_echoes && residual > negligible; ++echo) {
            const Index more = fit.waves().cols() + 1;
            if (fit.spare(more) < 1) {
                return;
            }
            fit.add_path();
            const double left = fit.residual() / residual;
            const auto spare = static_cast<double>(fit.spare(more));
            if (left < most_left && are_apart(fit.waves(), closest) &&
                is_beyond_chance(left, spare, static_cast<double>(fit.spare(paths)) - spare,
                                 std::pow(beams_, more - paths))) {
                residual = fit.residual();
                paths = more;
                arrivals_ = arrivals_of(fit);
                for (Arrival& arrival : arrivals_) {
                    arrival.residual = 1e-3 * residual / negligible;
                }
            }
        }
    }

    /// The variance, per dimension, of the error in an arrival's vector.
    double doubt_of(const Arrival& arrival) const
    {
        const Index noise_size = subspace_.elements() - subspace_.sources;
        const double spare = static_cast<double>(noise_size) - search_.sky().freedoms() / 2.0;
        return subspace_.sampling_error(arrival.vector) +
               misfit_of(arrival, subspace_) / std::max(spare, 0.5);
    }

    /// At each element, by least squares. A strong wave's error leaks into a weak one's power, so
    /// as far as that could explain it, Capon's estimate takes over, which nulls what the data
    /// hold.
    RealVector powers_of(Matrix covariance) const
    {
        constexpr double ridge = 1e-4;    // keeps nearly equal waves from trading vast powers
        constexpr double worst_leak = 10; // against its mean
        Matrix waves(covariance.rows(), arrivals_.size());
        for (Index k = 0; k < waves.cols(); ++k) {
            waves.col(k) = arrivals_[k].vector;
        }
        const Matrix weights =
            Cholesky(adjoint_product(waves, waves), ridge).solve_columns(waves.adjoint()).adjoint();
        covariance.diagonal() -= subspace_.noise_levels;
        RealVector powers =
            adjoint_product(weights, product(covariance, weights)).diagonal().real();
        Index strongest = 0;
        const double most = powers.maxCoeff(&strongest);
        const double leak = worst_leak * most * doubt_of(arrivals_[strongest]);
        const RealVector levels = subspace_.signal.values.cwiseMax(1e-6 * subspace_.noise);
        for (Index k = 0; k < waves.cols() && waves.cols() <= sources_.cols(); ++k) {
            const RealVector shares = adjoint_product(sources_, waves.col(k)).cwiseAbs2();
            const double capon = 1 / shares.cwiseQuotient(levels).sum();
            if (powers[k] < most / 2 && capon < powers[k]) {
                powers[k] = std::max(capon, powers[k] - leak * weights.col(k).squaredNorm());
            }
        }
        return (powers / static_cast<double>(waves.rows())).cwiseMax(1e-6 * subspace_.noise);
    }

    /// Near the horizon, a level array turns a small error into many degrees of elevation.
    Direction settled(const Arrival& arrival, double doubt) const
    {
        constexpr double within = 3; // two and a half deviations, along one real dimension
        const Sky& sky = search_.sky();
        const Direction low{arrival.azimuth, 0};
        const bool is_low =
            sky.is_level() && 1 - std::norm(sky.wave(low).dot(arrival.vector)) < within * doubt;
        return sky.folded(is_low ? low : arrival.direction());
    }

    const DirectionSearch& search_;
    const Subspace& subspace_;
    Matrix sources_;
    double beams_;
    std::vector<Arrival> arrivals_;
    bool has_near_ = false;
};

void set_sources(const Matrix& covariance, Index count, Subspace& subspace)
{
    Eigensystem rest{subspace.values, subspace.vectors};
    if (subspace.uneven) {
        rest = eigensystem(covariance - Matrix(subspace.noise_levels.asDiagonal()));
    } else {
        subspace.noise = rest.values.tail(subspace.elements() - count).mean();
        subspace.noise_levels.setConstant(subspace.noise);
        rest.values.array() -= subspace.noise;
    }
    subspace.sources = count;
    subspace.signal = {rest.values.head(count), rest.vectors.leftCols(count)};
}

DirectionSearch search_for(const Array& array, std::optional<double> elevation)
{
    if (elevation && !(std::abs(*elevation) < 90)) {
        refuse("elevation must be between -90 and 90, not ", *elevation);
    }
    return {{array, {array.heading().value_or(0)}, elevation.value_or(0)},
            Sky::of(array, elevation)};
}

/// About how many unlike waves the sky holds: the inverse of their mean likeness to one of them.
double beams_of(const DirectionSearch& search)
{
    const Sky& sky = search.sky();
    return 1 / search.shares(sky.wave(sky.point(sky.points() / 2))).mean();
}

} // namespace

struct WaveFinder::State {
    State(const Array& array, std::optional<double> elevation)
        : array(array), whole(search_for(array, elevation)),
          ring(search_for(array, elevation.value_or(0))), beams(beams_of(whole))
    {
    }

    /// An eigenvalue that stands out too little to prove a source may yet hold a plane wave.
    void add_faint_sources(const Matrix& covariance, Subspace& subspace) const
    {
        const Index most = array.elements() / 2;
        if (subspace.sources >= std::min(subspace.distinct, most)) {
            return;
        }
        const RealVector even = subspace.noise_levels.cwiseSqrt().cwiseInverse();
        const Index distinct =
            subspace.uneven
                ? Subspace(even.asDiagonal() * covariance * even.asDiagonal(), subspace.snapshots)
                      .distinct
                : subspace.distinct;
        const Index size = std::min(distinct, most);
        if (size <= subspace.sources) {
            return;
        }
        Subspace wider = subspace;
        set_sources(covariance, size, wider);
        const auto arrivals = whole.find(wider.source_vectors());
        const auto spare =
            static_cast<double>(2 * (array.elements() - size) - whole.sky().freedoms());
        const auto proven = std::count_if(arrivals.begin(), arrivals.end(), [&](const Arrival& a) {
            return is_beyond_chance(a.residual, spare, static_cast<double>(2 * size), beams);
        });
        if (proven > subspace.sources) {
            set_sources(covariance, proven, subspace);
        }
    }

    Array array;
    DirectionSearch whole;
    DirectionSearch ring;
    double beams;
};

WaveFinder::WaveFinder(const Array& array, std::optional<double> elevation)
    : state_(std::make_shared<State>(array, elevation))
{
}

int WaveFinder::elements() const
{
    return state_->array.elements();
}

bool WaveFinder::searches_elevation() const
{
    return state_->whole.sky().freedoms() == 2;
}

int WaveFinder::points() const
{
    return state_->whole.sky().points();
}

Waves WaveFinder::find(const std::complex<double>* covariance, double snapshots,
                       const WaveOptions& options) const
{
    const Matrix matrix = Eigen::Map<const Matrix>(covariance, elements(), elements()).transpose();
    if (!matrix.allFinite() || !(snapshots > 0) || options.sources < 0) {
        refuse("a covariance must be finite, of a positive number of snapshots");
    }
    if (!(matrix.trace().real() > 0)) {
        return {};
    }
    Subspace subspace(matrix, snapshots);
    const bool stated = options.sources > 0;
    if (stated) {
        set_sources(matrix, std::min(options.sources, elements() - 1), subspace);
    } else {
        state_->add_faint_sources(matrix, subspace);
    }
    if (subspace.sources == 0) {
        return {{}, 0, subspace.noise, 1};
    }
    // With one dimension of noise, two freedoms find a perfect fit where there is no source.
    const bool crowded = subspace.sources + 1 == elements();
    Explanation explanation(crowded ? state_->ring : state_->whole, subspace, state_->beams);
    explanation.take_peaks(options.method);
    if (options.method == Method::music) {
        explanation.focus(state_->array);
    }
    if (!stated) {
        explanation.drop_ghosts();
    }
    if (options.jointly && options.method == Method::music) {
        explanation.fit_jointly(stated);
    }
    return explanation.result(matrix);
}

std::pair<Direction, double> WaveFinder::nearest(const std::complex<float>* vector) const
{
    const Vector unit =
        Eigen::Map<const Eigen::VectorXcf>(vector, elements()).cast<Complex>().normalized();
    const Sky& sky = state_->whole.sky();
    Index best = 0;
    const double share = state_->whole.shares(unit).maxCoeff(&best);
    return {sky.folded(sky.point(static_cast<int>(best))), share};
}

std::vector<Direction> WaveFinder::aliases(Direction direction, double tolerance) const
{
    const DirectionSearch& search = state_->whole;
    const Sky& sky = search.sky();
    const Matrix wave = sky.wave(direction);
    const Vector ones = Vector::Ones(elements());
    const auto is_on_one_lobe = [&](Direction a, Direction b) {
        const double turn = std::remainder(b.azimuth - a.azimuth, 360);
        const Direction between{a.azimuth + turn / 2, (a.elevation + b.elevation) / 2};
        return std::norm(sky.wave(between).dot(wave.col(0))) > 1 - 2 * tolerance;
    };
    std::vector<Direction> found{direction};
    for (const int peak : sky.peaks(search.shares(wave), 1 - DirectionSearch::greatest_residual)) {
        const Arrival arrival = search.refine(wave, sky.point(peak), ones);
        const Direction other = sky.folded(arrival.direction());
        if (arrival.residual < tolerance &&
            std::none_of(found.begin(), found.end(),
                         [&](Direction known) { return is_on_one_lobe(known, other); })) {
            found.push_back(other);
        }
    }
    const auto remoteness = [&](Direction a) {
        constexpr double alike = 5; // degrees of elevation
        return std::pair(
            std::round(std::abs(a.elevation) / alike),
            std::abs(std::remainder(a.azimuth - state_->array.heading().value_or(0), 360)));
    };
    std::stable_sort(found.begin(), found.end(),
                     [&](Direction a, Direction b) { return remoteness(a) < remoteness(b); });
    return found;
}

} // namespace gr::rjio

// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/wideband/wideband.h"

#include "algorithms/wideband/bin.h"
#include "algorithms/wideband/smoothing.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The share of a signal that a plane wave misses on a well-kept array.
constexpr double usual_misfit = 0.01;
/// Past this share, only the flat weights can vouch for a source.
constexpr double greatest_misfit = 0.25;
/// Flat weights with this gain for what they let out are passing it, not leaking it.
constexpr double passing_gain = 0.25;
/// Over the air a plane wave may explain little more than this share of a transmitter.
constexpr double least_likeness = 0.2;

/// The sector is searched in this many steps either side of the look.
constexpr int steps = 8;

/// Each solve leaves this share of the gain's distance from 1, so that it never jumps.
constexpr double gain_memory = 0.8;

struct Outlook {
    double sinr;
    /// The SINR of a flat channel of the same capacity.
    double equivalent;
    /// The same over the bins in which the signal is seen, which may be a small part of the band.
    double where_seen;
};

/// Solves one beam.
class Solver
{
public:
    Solver(const WidebandProblem& problem, const std::vector<Bin>& bins, const Matrix& sum,
           int beam)
        : problem_(problem), bins_(bins), sum_(sum), count_(static_cast<Index>(bins.size())),
          elements_(problem.aim.elements()), beam_(beam), look_(problem.aim.looks[beam]),
          flat_(problem.usual_flat.col(beam)), room_(flat_has_room())
    {
        // The mean has less of each solve's error, but it may lack the null for a new source.
        constexpr double stale = 1.05;
        if (quadratic_form(sum, flat_) > stale * quadratic_form(sum, problem.flat.col(beam))) {
            flat_ = problem.flat.col(beam);
        }
    }

    WidebandBeam solve()
    {
        extract(direction());
        const Matrix each_alone = weights_found();
        WidebandBeam best{each_alone, 0, 0, false, NAN, RealVector(count_)};
        Outlook outlook = expect(each_alone, 1);
        for (int reach = 2; reach < (count_ + 1) / 2; reach *= 2) {
            Matrix weights = smoothed(each_alone, reach);
            const Outlook smooth = expect(weights, share_kept(reach));
            if (smooth.equivalent > outlook.equivalent) {
                best.weights = std::move(weights);
                outlook = smooth;
            } else if (smooth.equivalent < 0.8 * outlook.equivalent) {
                break; // the nulls are being smeared, and more would be worse
            }
        }
        const Outlook flat = expect(problem_.flat.col(beam_).replicate(1, count_), 0);
        // Where one set of weights could do as well, `auto` had better reasons for its own, unless
        // it was wrong to take the array for the same at every frequency.
        const Outlook nearest =
            squints() ? flat : expect(nearest_flat(each_alone).replicate(1, count_), 0);
        best.gain = std::max(outlook.equivalent / std::max(flat.equivalent, nearest.equivalent),
                             (1 + outlook.where_seen) /
                                 (1 + std::max(flat.where_seen, nearest.where_seen)));
        best.sinr = outlook.sinr;
        Index crowded = 0;
        for (Index k = 0; k < count_; ++k) {
            crowded += static_cast<Index>(bins_[k].sources + 1 == elements_);
            best.output[k] = quadratic_form(problem_.covariances[k], best.weights.col(k));
        }
        // What only overloaded flat weights vouch for may well be an interferer.
        const bool vouched = room_ || (misfit_ < greatest_misfit && outlook.equivalent > 1);
        best.sinr_known = vouched && seen_.sum() > 0 && 2 * crowded < count_ && outlook.sinr > 1;
        if (room_ && 2 * crowded > count_) {
            best.gain = std::min(best.gain, 1.0); // no subband is emptier than the whole band
        }
        if (vouched && seen_.mean() > 0.5) {
            best.rival_sinr = std::min(outlook.sinr, outlook.equivalent);
        } else if (room_) {
            best.rival_sinr = outlook.sinr;
        }
        return best;
    }

private:
    /// Of unit norm, and in the bin's coordinates.
    Vector wave(Index k, double azimuth) const
    {
        const Aim& aim = problem_.aim;
        const auto response =
            problem_.frequencies.empty()
                ? aim.array.steering(azimuth, aim.elevation)
                : aim.array.at_frequency(problem_.frequencies[k]).steering(azimuth, aim.elevation);
        Vector vector = Eigen::Map<const Vector>(response.data(), elements_);
        if (aim.look_gains.size() > 0) {
            vector.array() *= aim.look_gains.array();
        }
        return bins_[k].coordinates(vector.normalized());
    }

    /// The plane wave in the sector that lies among the sources of the most bins; else the look.
    double direction() const
    {
        constexpr Index sampled = 16;
        /// A wave at the sector's edge must fit this much better than the look.
        constexpr double edge_cost = 0.03;
        const Index stride = (count_ + sampled - 1) / sampled;
        double best = look_;
        double best_merit = 0;
        for (int step = -steps; step <= steps; ++step) {
            const double place = static_cast<double>(step) / steps;
            const double azimuth = look_ + place * problem_.aim.sector;
            double merit = 0;
            for (Index k = stride / 2; k < count_; k += stride) {
                const double misfit =
                    bins_[k].outside(wave(k, azimuth)) + edge_cost * place * place;
                merit += std::max(greatest_misfit - misfit, 0.0);
            }
            if (merit > best_merit) {
                best_merit = merit;
                best = azimuth;
            }
        }
        return best;
    }

    /// The flat weights let out a source that is something like the wave, and do so on purpose.
    bool flat_passes(const Bin& bin, const Vector& flat, const Vector& wave) const
    {
        const Vector source = Vector(flat.array() * bin.excess).normalized();
        return std::norm(flat.dot(source)) * static_cast<double>(elements_) > passing_gain &&
               std::norm(wave.dot(source)) > least_likeness;
    }

    void extract(double azimuth)
    {
        std::vector<Vector> waves;
        std::vector<Vector> flats;
        std::vector<bool> passed;
        // The misfit is measured where the wanted signal is surely among the sources.
        double missed = usual_misfit / static_cast<double>(elements_);
        double dimensions = 1;
        for (Index k = 0; k < count_; ++k) {
            const Bin& bin = bins_[k];
            waves.push_back(wave(k, azimuth));
            flats.push_back(bin.coordinates(flat_));
            passed.push_back(flat_passes(bin, flats[k], waves[k]));
            if (passed[k] || bin.outside(waves[k]) < 5 * usual_misfit) {
                missed += bin.outside(waves[k]);
                dimensions += static_cast<double>(elements_ - bin.sources);
            }
        }
        const double misfit =
            missed / dimensions + 1e-2 * usual_misfit / static_cast<double>(elements_);
        misfit_ = misfit * static_cast<double>(elements_);
        const double tolerance = std::min(5 * usual_misfit + 4 * misfit_, greatest_misfit);

        seen_.resize(count_);
        for (Index k = 0; k < count_; ++k) {
            seen_[k] = passed[k] || bins_[k].outside(waves[k]) < tolerance ? 1 : 0;
        }
        // `auto` has more to go on than the look, which overrules the flat weights only if they
        // have run out of room, or if it fits well and changes across the band.
        if (room_ && (misfit_ > 3 * usual_misfit || !squints())) {
            for (Index k = 0; k < count_; ++k) {
                found_.push_back(follow(bins_[k], flats[k]));
            }
            return;
        }

        std::vector<Opinions> opinions;
        Eigen::ArrayXd disagreements(count_);
        for (Index k = 0; k < count_; ++k) {
            // The azimuth may be a step off, which on a long array outweighs its other errors.
            Vector slip = wave(k, azimuth + problem_.aim.sector / steps);
            slip -= waves[k].dot(slip) * waves[k];
            opinions.emplace_back(bins_[k], waves[k], flats[k], misfit + slip.array().abs2(),
                                  seen_[k] > 0);
            disagreements[k] = opinions.back().disagreement();
        }
        // One bin's disagreement is small by chance too often, so its neighbours are heard too.
        constexpr Index neighbours = 4;
        for (Index k = 0; k < count_; ++k) {
            const Index first = std::max<Index>(k - neighbours, 0);
            const double around =
                disagreements.segment(first, std::min(k + neighbours + 1, count_) - first).mean();
            found_.push_back(opinions[k].settle(std::max(disagreements[k], around),
                                                azimuth == look_ ? waves[k] : wave(k, look_)));
        }
    }

    /// The whole band has a dimension as quiet as the subbands' noise, so one set of weights can
    /// null all that there is.
    bool flat_has_room() const
    {
        double noise = 0;
        for (const Bin& bin : bins_) {
            noise += bin.noise;
        }
        return eigensystem(sum_).values.minCoeff() < 2 * noise;
    }

    /// A column for each bin, scaled to carry on the gain in force. One factor serves them all,
    /// since each bin's own would carry its noise along too.
    Matrix weights_found()
    {
        Matrix weights(elements_, count_);
        Complex shared = 0;
        double own = 0;
        for (Index k = 0; k < count_; ++k) {
            const Bin& bin = bins_[k];
            product(bin.vectors, found_[k].weights, weights.col(k));
            const Vector previous =
                bin.coordinates(problem_.previous.empty() ? problem_.flat.col(beam_)
                                                          : problem_.previous[beam_].col(k));
            const Vector output = found_[k].weights.array() * bin.excess * seen_[k];
            shared += output.dot(previous);
            own += output.dot(found_[k].weights).real();
        }
        const Complex drift = own > 0 ? shared / own - 1.0 : 0;
        const bool same_signal = std::abs(drift) < 0.5;
        carried_ = same_signal ? 1.0 + gain_memory * drift : 1;
        return weights * carried_;
    }

    /// The look's plane wave changes across the band by more than a good array's errors.
    bool squints() const
    {
        const Vector lowest = product(bins_.front().vectors, wave(0, look_));
        const Vector highest = product(bins_.back().vectors, wave(count_ - 1, look_));
        return 1 - std::norm(lowest.dot(highest)) > usual_misfit;
    }

    /// The one set of weights whose output is nearest that of these.
    Vector nearest_flat(const Matrix& weights) const
    {
        Vector target = Vector::Zero(elements_);
        for (Index k = 0; k < count_; ++k) {
            target += product(problem_.covariances[k], weights.col(k));
        }
        return Cholesky(sum_).solve(target);
    }

    /// On samples to come, for weights that keep this share of each bin's sampling error. The
    /// record at hand hides the error of such weights, and shows that of the bin's own instead.
    Outlook expect(const Matrix& weights, double share) const
    {
        Eigen::ArrayXd capacities(count_);
        double signals = 0;
        double rests = 0;
        Vector own(elements_);
        for (Index k = 0; k < count_; ++k) {
            const Bin& bin = bins_[k];
            adjoint_product(bin.vectors, weights.col(k), own);
            const Complex gain = own.dot(found_[k].wanted);
            const double signal = found_[k].power * std::norm(gain);
            // Smoothing must not colour the signal either.
            const double colouring =
                share > 0 ? found_[k].power * std::norm(gain / std::conj(carried_) -
                                                        found_[k].weights.dot(found_[k].wanted))
                          : 0;
            const double rest = std::max((bin.powers * own.array().abs2()).sum() - signal +
                                             signal * found_[k].sampling_leak * (2 * share - 1),
                                         bin.noise * own.squaredNorm() + 1e-300) +
                                colouring;
            capacities[k] = std::log1p(signal / rest);
            signals += signal;
            rests += rest;
        }
        return {signals / rests, std::expm1(capacities.mean()),
                std::expm1((capacities * seen_).sum() / std::max(seen_.sum(), 1.0))};
    }

    const WidebandProblem& problem_;
    const std::vector<Bin>& bins_;
    const Matrix& sum_; // of the covariances
    Index count_;
    Index elements_;
    int beam_;
    double look_;
    Vector flat_;
    bool room_; // flat_has_room(), which costs an eigensystem
    std::vector<Extraction> found_;
    double misfit_ = 0; // the share of the signal that the plane wave misses
    Complex carried_ = 1;
    Eigen::ArrayXd seen_; // 1 where the wanted signal is among the sources
};

} // namespace

std::vector<WidebandBeam> solve_wideband(const WidebandProblem& problem)
{
    std::vector<Bin> bins;
    bins.reserve(problem.covariances.size());
    Matrix sum = Matrix::Zero(problem.flat.rows(), problem.flat.rows());
    for (const Matrix& covariance : problem.covariances) {
        sum += covariance;
        bins.emplace_back(covariance, problem.snapshots);
    }
    std::vector<WidebandBeam> beams;
    beams.reserve(problem.flat.cols());
    for (int beam = 0; beam < problem.flat.cols(); ++beam) {
        beams.push_back(Solver(problem, bins, sum, beam).solve());
    }
    return beams;
}

} // namespace gr::rjio::kernel

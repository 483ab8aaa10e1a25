// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/track.h"

namespace gr::rjio::kernel
{
namespace
{

/// The figures below are for a step of this many snapshots. Variances are summed over the elements.
constexpr double usual_step = 1024;
/// Of the velocity at the start, as under fading, and of a signal that has stood still for long.
constexpr double first_velocity = 1e-4;
constexpr double least_velocity = 1e-6;
constexpr double least_acceleration = 1e-8;
constexpr double least_drift = 1e-7;
/// A faster signal could not be followed, so a greater velocity is a false one.
constexpr double fastest = 0.4;
/// The share of the velocity that is lost in a step, so that it cannot run away unseen.
constexpr double friction = 0.004;
/// Steps over which restlessness is learnt, and the start's doubt of the velocity forgotten.
constexpr double restless_memory = 8;
/// This share of the likely moves is a turn in azimuth.
constexpr double turning_share = 0.7;
/// Covers the blocks that the weights look ahead by.
constexpr int path_length = 8;

/// Of unit trace.
Matrix likely_moves(const Vector& vector, const RealVector& turning)
{
    const Vector tangent = vector.cwiseProduct(turning).normalized();
    Matrix moves = outer_product(tangent, tangent) * turning_share;
    moves.diagonal().array() += (1 - moves.trace().real()) / static_cast<double>(vector.size());
    return moves;
}

} // namespace

Track::Track(const Vector& vector, const Matrix& doubt, const RealVector& turning, int step)
    : pace_(step / usual_step), vector_(vector), velocity_(Vector::Zero(vector.size())),
      path_(vector.replicate(1, path_length)), doubt_(doubt),
      cross_doubt_(Matrix::Zero(vector.size(), vector.size())),
      first_doubt_(first_velocity * pace_ * pace_),
      velocity_doubt_(first_doubt_ * likely_moves(vector, turning)), restlessness_(cross_doubt_)
{
}

Vector Track::at(double steps) const
{
    Vector straight = vector_ + steps * velocity_;
    if (steps >= -1) {
        return straight;
    }
    const double back = std::min(-steps - 1, path_length - 1.001);
    const auto whole = static_cast<Index>(back);
    const Vector taken = path_.col(whole) + (back - static_cast<double>(whole)) *
                                                (path_.col(whole + 1) - path_.col(whole));
    // A straight line draws on later evidence, so it is the better unless the path has bent.
    const double bend = restlessness_.trace().real() * std::pow(back, 4);
    return straight + bend / (bend + doubt_.trace().real()) * (taken - straight);
}

void Track::predict(const RealVector& turning)
{
    path_.rightCols(path_length - 1) = path_.leftCols(path_length - 1).eval();
    path_.col(0) = vector_;
    const double kept = 1 - std::min(friction * pace_, 0.5);
    const Matrix moves = likely_moves(vector_, turning);
    const double unforeseen =
        least_acceleration * std::pow(pace_, 3) + restlessness_.trace().real() / 2;
    vector_ += velocity_;
    velocity_ *= kept;
    doubt_ += cross_doubt_ + cross_doubt_.adjoint() + velocity_doubt_;
    doubt_.diagonal().array() += least_drift * pace_;
    cross_doubt_ = kept * (cross_doubt_ + velocity_doubt_);
    velocity_doubt_ = kept * kept * velocity_doubt_ + 2 * restlessness_ + unforeseen * moves;
}

void Track::correct(const Evidence& evidence, const Vector& weights)
{
    const Matrix trust = Cholesky(doubt_).inverse();
    const Matrix after = Cholesky(trust + evidence.precision).inverse();
    Vector step = product(after, evidence.pull);
    const Matrix lead = product(cross_doubt_, trust);
    const Vector push = product(lead, step);
    const Matrix cross = product(lead, after);
    const Matrix learnt = outer_product(cross_doubt_ - cross, lead);
    velocity_doubt_ -= (learnt + learnt.adjoint()) / 2;
    cross_doubt_ = cross;
    doubt_ = (after + after.adjoint()) / 2;
    restlessness_ += outer_product(push, push) / restless_memory;

    // Pinned by its length instead, the vector would drift into a strong interferer.
    const Complex gain = weights.dot(vector_);
    step -= weights.dot(step) / gain * vector_;
    velocity_ += push;
    velocity_ = outside(vector_.normalized(), velocity_);
    if (const double excess = velocity_.norm() / (fastest * std::sqrt(pace_)); excess > 1) {
        velocity_ /= excess;
        restlessness_ /= excess * excess;
    }
    vector_ += step;
}

void Track::leap(const Vector& vector)
{
    const Vector way = vector * std::polar(1.0, std::arg(vector.dot(vector_))) - vector_;
    const Matrix spread = outer_product(way, way);
    vector_ += way;
    velocity_.setZero();
    cross_doubt_.setZero();
    doubt_ += spread / restless_memory;
    velocity_doubt_ += spread / restless_memory;
    restlessness_ += spread / (restless_memory * restless_memory);
}

/// A signal that stands still where it can be seen does so too where interferers hide it.
void Track::calm_down()
{
    restlessness_ *= 1 - 1 / restless_memory;
    first_doubt_ *= 1 - 1 / restless_memory;
    const double likely = first_doubt_ + least_velocity * pace_ * pace_ +
                          2 * velocity_.squaredNorm() +
                          restless_memory * restlessness_.trace().real();
    if (const double excess = velocity_doubt_.trace().real() / likely; excess > 1) {
        velocity_doubt_ /= excess;
        cross_doubt_ /= std::sqrt(excess);
    }
}

/// A velocity that may be chance must not carry the vector off through a pause.
void Track::coast()
{
    const double doubt = velocity_doubt_.trace().real();
    velocity_ *= 1 - std::min(pace_ / restless_memory, 1.0) * doubt /
                         (doubt + restless_memory * velocity_.squaredNorm());
}

void Track::scale(Complex factor)
{
    vector_ *= factor;
    velocity_ *= factor;
    path_ *= factor;
}

} // namespace gr::rjio::kernel

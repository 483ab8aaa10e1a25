// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// What has been seen of the error d in a response: the cost d^H precision d - 2 Re(pull^H d).
struct Evidence {
    Matrix precision;
    Vector pull;
};

/// The wanted signal's vector over time: a Kalman filter on it and its velocity, which learns how
/// restless the signal is from its own corrections. Time is in steps, and the vector has a length
/// near 1.
class Track
{
public:
    /// `turning` is how fast each element's phase turns with azimuth (zeros if that is unknown),
    /// and `step` is in snapshots.
    Track(const Vector& vector, const Matrix& doubt, const RealVector& turning, int step);

    /// Ahead by the velocity, and back along the path that it has come.
    Vector at(double steps) const;
    const Vector& vector() const { return vector_; }
    const Vector& velocity() const { return velocity_; }
    /// The covariance of the vector's error.
    const Matrix& doubt() const { return doubt_; }

    /// Moves on by a step.
    void predict(const RealVector& turning);
    /// Corrects the vector, but not the gain that `weights` give it.
    void correct(const Evidence& evidence, const Vector& weights);
    /// The vector has swung to this one since the last step. Its path so far stands.
    void leap(const Vector& vector);
    /// After each step in which the signal was heard.
    void calm_down();
    /// After each other step.
    void coast();
    void scale(Complex factor);

private:
    double pace_;
    Vector vector_;
    Vector velocity_;
    /// The last few steps' vectors, newest first.
    Matrix path_;
    Matrix doubt_;
    /// The covariance of the velocity's error with the vector's.
    Matrix cross_doubt_;
    /// What is left of the start's variance of the velocity.
    double first_doubt_;
    Matrix velocity_doubt_;
    /// The mean product of the velocity's corrections.
    Matrix restlessness_;
};

} // namespace gr::rjio::kernel

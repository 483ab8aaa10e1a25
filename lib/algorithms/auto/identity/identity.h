// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/bearing.h"
#include "algorithms/auto/identity/echoes.h"
#include "algorithms/auto/identity/rivalry.h"

namespace gr::rjio::kernel
{

/// Who is wanted: the signal's response over time and frequency, and how sure that is. It starts
/// from a sighting or a preamble, and each step of blocks in which the signal is on corrects it.
class Identity
{
public:
    /// The aim is one beam's. `stretch` is the sample rate over the radio frequency, or 0.
    Identity(const Grid& grid, const Aim& aim, double stretch);

    /// False if the signal in hand does not suit the new look.
    bool steer(const Aim& aim, double stretch);
    /// `in_force` says that the weights behind the sighting are in use. True if the response has
    /// jumped, so that what was gathered with the last one is void.
    bool consider(const Sighting& sighting, bool in_force);
    /// The same for a preamble's vector, whose error has this precision. `through` is how well the
    /// beam's own output showed that preamble, against the best filter's.
    bool consider(const Vector& measured, const Matrix& precision, double through);
    /// Begins again from a vector, which is `clear` if it has been seen apart from other sources.
    void start_from(const Vector& vector, bool clear);
    /// With no look, takes each block as it arrives, and the output's power in it for weights of
    /// unit length. True if the signal has swung in a fade, and is found anew.
    bool regain(const Planes& cells, double output, double noise);
    /// The next block to be observed is this one.
    void rewind(std::int64_t block);
    /// Takes each block in turn, with the weights that gave its output.
    void observe(std::int64_t block, const TileSums& sums, const Planes& weights,
                 const NoiseFloor& noise, double redundancy);
    void rest(double snapshots) { presence_.rest(snapshots); }
    void scale(Complex factor);

    /// A row for each element, over the bins. Its length is near 1.
    void response(std::int64_t block, Planes& result) const;
    /// The same at the middle of the band, without echoes.
    Vector vector(std::int64_t block) const;
    const Vector& latest_vector() const { return track_.vector(); }
    double echo_power() const
    {
        return std::pow(echoes_.length_with(Vector::Zero(grid_.elements)), 2);
    }
    bool is_flat() const { return echoes_.departure().rows() == 0 && bearing_.is_flat(); }
    /// The covariance of the response's error.
    const Matrix& doubt() const { return doubt_; }
    /// The part of that which may differ across the band, and so averages out over a wide tile.
    const Matrix& uneven_doubt() const { return uneven_doubt_; }

    /// How well the vector fits the look, from 0 to 1.
    double fit() const { return bearing_.closeness(track_.vector().normalized()); }
    /// The power that the weights which last received the signal give a unit vector.
    double passes(const Vector& unit) const { return std::norm(weights_.dot(unit)); }

    bool has_preamble() const { return has_preamble_; }
    const Presence& presence() const { return presence_; }
    const Bearing& bearing() const { return bearing_; }
    /// The signal has been heard for long enough that a sighting must contend for its place.
    bool established() const;
    /// Snapshots of signal that this takes.
    double time_to_establish() const;
    /// The share of the vector's power that changes in this many snapshots.
    double change_in(double snapshots) const;

private:
    Track track_from(const Vector& unit, const Matrix& doubt) const;
    /// Begins again from a vector with this covariance, both at any scale.
    void start_from(const Vector& vector, const Matrix& doubt);
    bool is_too_narrow(double redundancy) const;
    void step(const NoiseFloor& noise, double redundancy);
    bool hear(const NoiseFloor& noise, double redundancy, Evidence& total);
    void add_anchor(Evidence& evidence) const;
    void update_doubt();

    Grid grid_;
    int step_blocks_;
    Bearing bearing_;
    Presence presence_;
    Witness witness_;
    Track track_;
    Echoes echoes_;
    Rivalry rivalry_;
    /// The mean product of the errors that the last steps showed.
    Matrix misfit_;
    Matrix doubt_;
    Matrix uneven_doubt_;
    /// Over the band, when the signal was last heard.
    Vector weights_;
    /// How many of the vector's dimensions the evidence shows.
    double seen_ = 0;
    /// The block that the track stands at: the middle of the step being gathered.
    double time_ = 0;
    int gathered_ = 0;
    int heard_steps_ = 0;
    bool has_preamble_ = false;
    /// In a row, that have not come through the beam well.
    int missed_preambles_ = 0;
    Planes response_;
};

} // namespace gr::rjio::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scene/channels.h"
#include "scene/fractional_delay.h"
#include "scene/mismatch.h"
#include "scene/transmission.h"

#include <memory>

namespace gr::rjio::kernel
{

/// What the emitters of a scene share.
struct Surroundings {
    Mismatch mismatch;
    double sample_rate;
    /// The snapshots that a wave takes over one wavelength; 0 for an array that is narrowband.
    double cycle;
    /// How far the receivers run behind the air.
    Time receiver_delay;
    /// Every path has a random vector, and no direction.
    bool indoors;
};

/// One transmitter, and its paths to the array.
class Emitter
{
public:
    struct Placement {
        double azimuth = 0;
        double amplitude = 1;
        Time start = 0;
        Time end = never;
        bool wanted = false;
    };

    /// `random` lays out the paths. `surroundings` must outlive the emitter.
    Emitter(const Surroundings& surroundings, const Placement& placement, Shape shape,
            OptionReader& options, std::mt19937_64 random);

    /// Goes on the air at `now`, carrying on with whatever of `previous` is unchanged.
    void begin(Time now, std::mt19937_64 random, const Emitter* previous);

    const Shape& shape() const { return shape_; }
    Transmission& transmission() { return *transmission_; }
    bool present(Time time) const { return placement_.start <= time && time < placement_.end; }
    bool restless() const { return restless_; }
    /// The first snapshot after `time` at which it enters or leaves.
    Time next_entry_or_exit(Time time) const;
    double azimuth_at(Time time) const;

    void add_to(Channels& channels, Time time, Index count);
    /// At a frequency in cycles a sample, and scaled by the amplitude.
    Vector response(Time time, double frequency) const;

private:
    struct Path {
        double azimuth; // from the emitter's own, unless it is an echo
        double delay;
        Complex gain;
        double doppler;
        bool echo;
        Vector indoor_gains{};
    };
    /// A path at one moment. There is a delay for each element, or one for all.
    struct Arrival {
        Vector gains;
        std::vector<FractionalDelay> delays;
    };

    void read_paths(OptionReader& options, std::mt19937_64& random);
    Vector gains(const Path& path, Time time) const;
    std::vector<FractionalDelay> delays(const Path& path, Time time) const;

    const Surroundings* surroundings_;
    Placement placement_;
    Shape shape_;
    double elevation_;
    double motion_; // degrees a snapshot
    double swing_;
    Time departure_ = 0;
    std::vector<Path> paths_;
    bool restless_ = false;
    Time lookahead_ = 0;
    std::vector<Arrival> arrivals_;
    std::shared_ptr<Transmission> transmission_;
};

} // namespace gr::rjio::kernel

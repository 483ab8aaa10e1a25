// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::rjio::kernel
{

/// When the wanted signal is on, by the power of the beam's output. Times are in snapshots.
class Presence
{
public:
    /// After this long, a pause is an absence, and a new level is the signal's own.
    static constexpr double patience = 32768;

    /// Takes a block's mean output power, the noise at an element as NoiseFloor gives it, and the
    /// weights' gain for that.
    /// True if the output is the signal at about its usual level, and so can be learnt from.
    bool observe(double power, double noise, double noise_bound, double noise_gain,
                 double duration);
    /// Time that has passed unobserved, in a calm scene.
    void rest(double duration) { heard_ += heard_ > 0 && unheard_ == 0 ? duration : 0; }
    /// What was heard so far has turned out to be leaks.
    void discount() { heard_ = 0; }

    /// The output's power while the signal is on; 0 at first.
    double level() const { return level_; }
    /// The last block's.
    double power() const { return power_; }
    bool seems_on(double power) const;
    double heard() const { return heard_; }
    double unheard() const { return unheard_; }

private:
    bool is_hidden(double noise_gain, double duration);

    double level_ = 0;
    double power_ = 0;
    double heard_ = 0;
    double unheard_ = 0;
    double usual_noise_gain_ = 0;
    /// For how long an interferer has been too close to tell from the signal.
    double encounter_ = 0;
};

} // namespace gr::rjio::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/sector.h"
#include "spatial/survey.h"

#include <optional>

namespace gr::rjio::kernel
{

/// A beam's sector. Unless the user stated it, it moves on to a source within reach when it is
/// empty.
class Focus
{
public:
    Focus(const Aim& aim, int beam);

    void update(const Survey& survey);
    /// Goes back to the look.
    void release() { moved_.reset(); }

    /// With the beam's look alone.
    const Aim& aim() const { return aim_; }
    const Reach& reach() const { return reach_; }
    const Sector& home() const { return home_; }
    const Sector& sector() const { return moved_ ? moved_->sector : home_; }
    /// The azimuth in or near the reach that best matches a vector.
    double direction_of(const Vector& vector) const;

private:
    struct Moved {
        Sector sector;
        Reach::Wave centre;
    };

    std::optional<Reach::Wave> stray_source(const Survey& survey) const;

    Aim aim_;
    Reach reach_;
    Sector home_;
    std::optional<Moved> moved_;
};

} // namespace gr::rjio::kernel

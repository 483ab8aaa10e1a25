// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/report.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
/// The SINR is averaged over this many snapshots. It counts as tracking to solve on fewer.
constexpr double recent = 16384;
/// A signal whose vector changes by this share in that time is moving.
constexpr double visible_change = 0.01;
/// The noise's level is known no better than this.
constexpr double faintest = 0.5;

/// The acquisition has named the strongest source, and the sender of a preamble may be another.
void name_sender(Status& status, const Aim& aim, const Vector& vector)
{
    constexpr int steps = 720;
    const auto fit = [&](double azimuth) { return likeness(aim.steering(azimuth), vector); };
    auto& others = std::get<std::vector<double>>(status.at("interferers"));
    auto& azimuth = std::get<double>(status.at("azimuth"));
    if (!std::isnan(azimuth)) {
        others.insert(std::lower_bound(others.begin(), others.end(), azimuth), azimuth);
    }
    const auto own = std::max_element(others.begin(), others.end(), [&](double left, double right) {
        return fit(left) < fit(right);
    });
    if (own != others.end() && fit(*own) > same_source / 2) {
        azimuth = *own;
        others.erase(own);
        return;
    }
    azimuth = aim.looks[0];
    for (int k = 1; k < steps; ++k) { // outwards, so that a line keeps to its front
        const double next = aim.looks[0] + (k % 2 == 0 ? 180.0 : -180.0) * k / steps;
        azimuth = fit(next) > fit(azimuth) + 1e-9 ? next : azimuth;
    }
    azimuth = aim.array.bearing(azimuth);
}

} // namespace

void Report::add(const Choice& choice, const NoiseFloor& noise)
{
    weight_ *= 1 - std::min(grid_.span() / recent, 0.25);
    if (noise.known().minCoeff() > 0 && choice.residue() > 0) {
        // A burst that gets through spoils the whole of a packet.
        constexpr double packet = 1024;
        leak_ += (choice.leak() - leak_) * std::min(grid_.span() / packet, 1.0);
        weight_ += 1;
        const double ratio = choice.power() / std::max(choice.residue(), leak_);
        capacity_ += (std::log(std::max(ratio, 1e-3)) - capacity_) / weight_;
    }
}

void Report::amend(Status& status, const Identity& identity, const Choice& choice,
                   double length) const
{
    const Aim& aim = identity.bearing().aim();
    const bool heard = identity.established() &&
                       identity.presence().unheard() < std::min(memory_, Presence::patience);
    const double sinr = std::expm1(capacity_ - choice.regret());
    const double measured =
        weight_ > 2 && sinr > faintest && heard ? 10 * std::log10(sinr) : unknown;
    const bool moving = heard && identity.change_in(recent) > visible_change;
    status["tracking"] = !choice.on_record() && length < recent;
    status["moving"] = moving;

    auto& present = std::get<bool>(status.at("wanted_present"));
    auto& sinr_db = std::get<double>(status.at("sinr_db"));
    if (choice.on_record()) {
        // The record's forecast is the finer, but only the measurement sees a scene outrun it.
        constexpr double tolerance = 3;
        sinr_db = present && !(sinr_db < measured + tolerance) && !std::isnan(measured) ? measured
                                                                                        : sinr_db;
    } else {
        present = heard;
        sinr_db = measured;
        if (heard) {
            status["warning"] = std::string(); // it was about weights that are not in force
        }
    }
    if (identity.has_preamble() && aim.has_geometry) {
        name_sender(status, aim, identity.latest_vector());
    } else if (aim.has_look && heard && (moving || !choice.on_record())) {
        status["azimuth"] = aim.array.bearing(identity.bearing().azimuth());
    }
    if (aim.reference.size() > 0) {
        present = present && identity.has_preamble();
        sinr_db = present ? sinr_db : unknown;
    }
}

} // namespace gr::rjio::kernel

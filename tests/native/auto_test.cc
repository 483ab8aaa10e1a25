// SPDX-License-Identifier: GPL-3.0-or-later
// Each stage of `auto`'s acquisition alone, on inputs whose answer is known.
#include "algorithms/auto/acquisition/change_detector.h"
#include "algorithms/auto/acquisition/fusion.h"
#include "algorithms/auto/acquisition/reservoir.h"
#include "algorithms/auto/acquisition/selection.h"
#include "expect.h"

using namespace gr::rjio;
using namespace gr::rjio::kernel;

namespace
{

constexpr int elements = 8;
constexpr int length = 4096;

Aim line()
{
    return {ula(elements, 0.5), {10}, 0, 3.6};
}

/// A column for each azimuth, 20 dB over the noise.
Matrix waves(const std::vector<double>& azimuths)
{
    Matrix mixing(elements, azimuths.size());
    for (Index k = 0; k < mixing.cols(); ++k) {
        mixing.col(k) = 10 * line().steering(azimuths[k]);
    }
    return mixing;
}

Matrix exact(const Matrix& mixing)
{
    return outer_product(mixing, mixing) + Matrix::Identity(elements, elements);
}

/// Each column carries QPSK, or else Gaussian noise.
Frame snapshots(const Matrix& mixing, bool modulated = true)
{
    Frame frame(elements, length);
    frame.resize(length);
    for (int n = 0; n < length; ++n) {
        const Vector symbols = Vector::NullaryExpr(mixing.cols(), [&] {
            return modulated ? std::polar(1.0, pi / 2 * static_cast<double>(generator() % 4))
                             : gaussian();
        });
        const Vector row =
            product(mixing, symbols) + Vector::NullaryExpr(elements, [] { return gaussian(); });
        std::copy(row.begin(), row.end(), frame.row(n));
    }
    return frame;
}

double likeness(const Vector& left, const Vector& right)
{
    return std::norm(left.normalized().dot(right.normalized()));
}

void test_subspace()
{
    const RealVector noise = RealVector::LinSpaced(elements, 1, 15);
    Matrix covariance = exact(waves({10}));
    covariance.diagonal().array() += noise.array() - 1;
    const Subspace subspace(covariance, length);
    expect("one source in uneven noise", subspace.sources == 1);
    expect_near("the noise's levels", (subspace.noise_levels - noise).norm(), 0, 0.3);
}

void test_self_calibration()
{
    Vector gains = Vector::Ones(elements);
    gains[3] = gains[4] = std::polar(1.3, 0.3); // even about the centre, so no azimuth moves
    const DirectionSearch search(line());
    const Survey survey(exact(gains.asDiagonal() * waves({10, -35, 50})), 1e6, search);
    expect("gain errors show in the fit", survey.model_fit < 0.99);
    expect_near("the gains are found", likeness(survey.gains, gains), 1, 2e-3);
}

void test_reach()
{
    Aim aim = line();
    const auto admits = [&](double azimuth, double misfit) {
        return Reach(aim, 0).admits(aim.steering(azimuth).normalized(), misfit);
    };
    expect("the main lobe is within reach", admits(17, 0) && admits(3, 0) && !admits(20, 0));
    expect("a misfit stretches the reach", admits(20, 0.1) && !admits(32, 0.3));
    expect_near("the nearest wave", Reach(aim, 0).nearest(waves({16}).normalized()).azimuth, 16,
                0.1);
    aim.sector_stated = true;
    expect("a stated sector is a limit", admits(14, 0) && !admits(17, 0));
}

void test_focus_and_identification()
{
    const DirectionSearch search(line());
    for (const double azimuth : {11.0, 17.0, 30.0}) {
        const Survey survey(exact(waves({azimuth, -35})), length, search);
        Focus focus(line(), 0);
        focus.update(survey);
        const Identification found(survey, focus.sector(), focus.reach(), false);
        const bool wanted = azimuth < 20;
        expect("the sector holds the signal", focus.sector().holds(wanted ? azimuth : 10));
        expect("the signal is found", found.present == wanted && found.all_explained != wanted);
        expect("the rest interfere", found.interferers.size() == (wanted ? 1U : 2U));
    }
}

void test_separation()
{
    const Matrix mixing = waves({10, -35});
    const Whitening whitening(Subspace(exact(mixing), length), 2);
    const Vector first = whitening.whiten(mixing.col(0));
    const Vector second = whitening.whiten(mixing.col(1));
    const Frame modulated = snapshots(mixing);
    Separation separation(modulated, whitening, 1, false);
    for (const double blend : {0.5, 0.97}) { // the second starts on the ridge between the two
        const auto found = separation.extract(first + blend * second, {});
        expect("one source is separated",
               found && std::max(likeness(found->filter, first), likeness(found->filter, second)) >
                            0.999);
    }
    const Frame plain = snapshots(mixing, false);
    expect("no Gaussian is", !Separation(plain, whitening, 1, false).extract(first, {}));
}

void test_selection()
{
    Matrix mixing = waves({10, -35});
    mixing.col(0) += waves({35, 60}).rowwise().sum() * 0.85; // echoes outweigh the direct wave
    const DirectionSearch search(line());
    const Survey survey(exact(mixing), length, search);
    const Focus focus(line(), 0);
    const Identification found(survey, focus.sector(), focus.reach(), false);
    const Whitening whitening(survey.subspace, 2);
    const Frame frame = snapshots(mixing);
    Separation separation(frame, whitening, 1, false);
    const Vector wrong = whitening.whiten(mixing.col(1)).normalized();
    const auto chosen = select(separation, survey, focus, found, wrong).wanted;
    expect("the source that fits the look best is chosen",
           chosen && likeness(whitening.source_vector(chosen->filter), mixing.col(0)) > 0.99);
}

void test_fusion()
{
    const Matrix mixing = waves({12, -35, 50});
    const DirectionSearch search(line());
    const Survey survey(exact(mixing), 1e6, search);
    const Focus focus(line(), 0);
    const Identification found(survey, focus.sector(), focus.reach(), false);
    const Whitening whitening(survey.subspace, 3);
    Fusion fusion(survey, whitening, found, 1e6);
    fusion.add_interferers(found.interferers, found.model_error);
    const Vector best = Cholesky(exact(mixing)).solve(mixing.col(0));
    expect_near("the filter is MVDR", likeness(whitening.weights(fusion.filter()), best), 1, 1e-5);
    expect_near("the signal's vector", likeness(fusion.wanted_vector(), mixing.col(0)), 1, 1e-5);
}

void test_redundancy()
{
    Redundancy white;
    Redundancy narrow;
    std::array<Sample, 64> stretch{};
    for (int k = 0; k < 32; ++k) {
        std::generate(stretch.begin(), stretch.end(), gaussian);
        white.add(stretch.data(), stretch.size());
        stretch.fill(0);
        for (int tone = 0; tone < 50; ++tone) { // they fill a fifth of the band
            Complex value = gaussian();
            for (Sample& sample : stretch) {
                sample += Sample(value *= std::polar(1.0, 2 * pi * tone / 250));
            }
        }
        narrow.add(stretch.data(), stretch.size());
    }
    expect_near("white noise is not redundant", white.value(), 1, 0.1);
    expect_near("a fifth of the band", narrow.value(), 5, 0.5);
}

void test_change_detector()
{
    ChangeDetector detector(32768);
    detector.arm(Subspace(exact(waves({10})), length), waves({10}));
    for (int k = 0; k < 8; ++k) {
        expect("a steady scene", detector.observe(snapshots(waves({10}))) == Change::none);
    }
    expect("a new jammer", detector.observe(snapshots(waves({10, -35}))) == Change::sudden);
}

void test_reservoir()
{
    constexpr int frames = 64;
    Reservoir reservoir(elements, 1e9);
    Frame frame(elements);
    frame.resize(Frame::longest);
    for (int k = 0; k < frames; ++k) {
        for (int n = 0; n < frame.size(); ++n) {
            std::fill_n(frame.row(n), elements, k < frames / 2 ? 0.0F : 1.0F);
        }
        reservoir.add(frame, (k + 1.0) * frame.size());
    }
    const Frame& kept = reservoir.snapshots();
    expect_near("both halves are kept alike", kept.energy() / kept.size() / elements, 0.5, 0.03);
}

} // namespace

int main()
{
    test_subspace();
    test_self_calibration();
    test_reach();
    test_focus_and_identification();
    test_separation();
    test_selection();
    test_fusion();
    test_redundancy();
    test_change_detector();
    test_reservoir();
    return failures == 0 ? 0 : 1;
}

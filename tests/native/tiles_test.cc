// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the four parts of `auto` alone, on inputs whose answer is known.
#include "algorithms/auto/identity/preamble.h"
#include "algorithms/auto/identity/rivalry.h"
#include "algorithms/auto/identity/waveform.h"
#include "algorithms/auto/report.h"
#include "algorithms/auto/rest.h"
#include "algorithms/auto/statistics/cutter.h"
#include "expect.h"

using namespace gr::rjio;
using namespace gr::rjio::kernel;

namespace
{

constexpr int elements = 4;
constexpr double memory = 32768;

Grid flat_grid()
{
    return Grid::flat(elements, 0, 1, 256);
}

/// Half the sample rate, so that there is a quiet place beside the band.
Grid spectral_grid()
{
    return Grid::spectral(elements, 0, 0.5, 4096, 1024, {}).value_or(flat_grid());
}

/// Of unit norm.
Vector wave(double azimuth)
{
    return Aim{ula(elements, 0.5), {0}}.steering(azimuth).normalized();
}

Vector noise_vector(Index size)
{
    return Vector::NullaryExpr(size, [] { return gaussian(); });
}

/// Each column carries noise of unit power, over a floor of unit power.
Planes cells_of(const Matrix& mixing, int length)
{
    Planes cells(static_cast<int>(mixing.rows()), length);
    for (int n = 0; n < length; ++n) {
        const Vector cell =
            product(mixing, noise_vector(mixing.cols())) + noise_vector(mixing.rows());
        for (Index m = 0; m < cell.size(); ++m) {
            cells.set(m, n, Sample(cell[m]));
        }
    }
    return cells;
}

NoiseFloor floor_under(const Grid& grid, const Matrix& in_band, const Matrix& beside)
{
    NoiseFloor noise(grid);
    for (int block = 0; block < 200; ++block) {
        const bool inside = noise.probe_bin() < grid.first + grid.margin + grid.band_bins();
        noise.probe() = cells_of(inside ? in_band : beside, noise.probe().length());
        noise.add(1);
    }
    return noise;
}

/// A signal 20 dB over the noise, whose response and waveform are known, and a jammer.
struct Reception {
    explicit Reception(const Grid& grid)
        : grid(grid), tiles(grid, memory), solver(grid), choice(grid, tiles, {}),
          noise(floor_under(grid, wave(0), wave(0))), response(elements, grid.bins)
    {
        response.fill(wave(0));
    }

    Premises premises() const { return {response, true, doubt, noise, 1}; }

    void receive(const Vector& jammer)
    {
        cells = cells_of(jammer, grid.cells());
        signal = cells_of(Matrix::Constant(1, 1, std::sqrt(99)), grid.cells());
        for (int m = 0; m < elements; ++m) {
            for (int n = 0; n < grid.cells(); ++n) {
                cells.set(m, n, cells.at(m, n) + response.at(m, 0) * signal.at(0, n));
            }
        }
        tiles.set(++newest, cells, response, signal, Planes(1, grid.cells()), 1);
        tiles.settle();
    }

    void serve(const Vector& jammer, const Vector& record_weights)
    {
        receive(jammer);
        choice.solve(newest, tiles, solver, premises(), record_weights);
        // Nothing is unexplained, but the noise that a tile fits must be charged to it.
        choice.judge({cells, signal, 1, 1, 1, true}, solver, premises());
    }

    Grid grid;
    Tiles tiles;
    Solver solver;
    Choice choice;
    NoiseFloor noise;
    Planes response;
    Matrix doubt = Matrix::Zero(elements, elements);
    Planes cells;
    Planes signal;
    int newest = -1;
};

Matrix unwanted(const Vector& jammer)
{
    return outer_product(jammer, jammer) + Matrix::Identity(elements, elements);
}

Vector mvdr(const Vector& jammer)
{
    const Vector direction = Cholesky(unwanted(jammer)).solve(wave(0));
    return direction / wave(0).dot(direction);
}

/// The factor by which the SINR is under the best.
double loss(const Vector& weights, const Vector& jammer)
{
    return quadratic_form(unwanted(jammer), weights) / std::norm(weights.dot(wave(0))) /
           quadratic_form(unwanted(jammer), mvdr(jammer));
}

void test_tiles()
{
    Reception reception(spectral_grid());
    const Grid& grid = reception.grid;
    Tiles& tiles = reception.tiles;
    for (int block = 0; block < 5; ++block) {
        reception.receive(30 * wave(40));
    }
    expect_near("the outputs add up to the band's power",
                Tiles::outputs(tiles.of(4)).sum() / Tiles::cells(tiles.of(4)).sum(),
                grid.power(reception.signal), 1e-3);
    const TileSums three = tiles.of(1) + tiles.of(2) + tiles.of(3);
    expect_near("a window is the sum of its blocks", (tiles.around(2, 1) - three).norm(), 0, 1e-6);
    const double decay = 1 - 1 / tiles.length(Tiles::windows);
    const TileSums faded = tiles.around(4, Tiles::windows);
    expect_near("the past fades", Tiles::cells(faded)[0] / (grid.depth * grid.group_bins),
                (1 - std::pow(decay, 5)) / (1 - decay), 1e-9);
    expect_near("the signal is taken out", faded.row(0).sum() / Tiles::cells(faded).sum(),
                900.0 / elements + 1, 15);
}

void test_windows()
{
    Reception reception(flat_grid());
    Tiles& tiles = reception.tiles;
    for (int block = 0; block < Tiles::held; ++block) {
        reception.receive(30 * wave(40));
    }
    const auto is_sum = [&](int block, int first, int end) {
        TileSums sum = tiles.of(first);
        for (int other = first + 1; other < end; ++other) {
            sum += tiles.of(other);
        }
        return tiles.around(block, Tiles::windows - 1).isApprox(sum);
    };
    expect("a window is centred", is_sum(8, 3, 14));
    tiles.mark_change(6);
    expect("it begins after a change", is_sum(8, 7, 16));
    expect("it ends before one", is_sum(1, 0, 6));
    expect("it spans one that its weights will meet", is_sum(5, 0, 11));
}

void test_rest()
{
    constexpr int span = 512;
    const auto blocks_until_rest = [](Rest& rest) {
        int blocks = 0;
        for (; !rest.is_resting() && blocks < 1000; ++blocks) {
            rest.note_block(true, false);
        }
        return blocks;
    };
    const auto blocks_of_rest = [](Rest& rest, bool on_record) {
        int blocks = 0;
        for (; rest.is_resting(); ++blocks) {
            rest.pass(span, on_record);
        }
        return blocks;
    };
    Rest rest(span, false);
    const int needed = blocks_until_rest(rest);
    const int first = blocks_of_rest(rest, false);
    expect_near("a short spell confirms the calm", blocks_until_rest(rest), needed / 4.0, 1);
    expect_near("the next rest is longer", blocks_of_rest(rest, false), 2 * first, 2);
    blocks_until_rest(rest);
    expect("the record rests longest", blocks_of_rest(rest, true) > 10 * first);
    rest.wake();
    expect_near("news starts the count again", blocks_until_rest(rest), needed, 0);
    rest.note_block(true, true);
    expect("a contest puts it off", !rest.is_resting());
}

void test_rivalry()
{
    const auto swings = [](double change, double others) {
        Rivalry rivalry;
        for (int block = 0; block < 200; ++block) {
            rivalry.has_swung({100, others, 1, change, 512}, 100);
        }
        return rivalry.has_swung({5, 40, 1, change, 512}, 100);
    };
    expect("what a fading signal's beam lacks is the signal", swings(0.01, 0));
    expect("a steady signal has paused instead", !swings(0, 0));
    expect("a source that was there all along is not the signal", !swings(0.01, 40));
}

void test_noise_floor()
{
    const Grid grid = spectral_grid();
    const Matrix jammer = 100 * wave(40);
    const Matrix crowd = 10 * Matrix(RealVector::LinSpaced(elements, 1, 30).asDiagonal());
    for (const Matrix& in_band : {jammer, crowd}) {
        const NoiseFloor noise = floor_under(grid, in_band, jammer);
        expect_near("the least noise", noise.known().minCoeff(), 1, 0.25);
        expect_near("the most noise", noise.known().maxCoeff(), 1, 0.25);
    }
    const Matrix pair = Eigen::Vector4cd(100, 30, 8, 8).asDiagonal();
    expect_near("two sources that are alike are not the noise",
                floor_under(grid, pair, jammer).known().maxCoeff(), 1, 0.25);
    const NoiseFloor hidden = floor_under(grid, crowd, crowd);
    expect("a crowd everywhere leaves only a bound",
           hidden.known().isZero(0) && hidden.bound().minCoeff() > 1);
}

void test_track()
{
    const Matrix identity = Matrix::Identity(elements, elements);
    const RealVector turning = RealVector::Zero(elements);
    const Vector start = wave(0);
    const Vector velocity = 0.01 * wave(30); // at right angles to the start
    Track track(start, 1e-3 * identity, turning, 1024);
    constexpr int steps = 30;
    for (int step = 1; step <= steps; ++step) {
        track.predict(turning);
        const Vector seen = start + step * velocity + 1e-3 * noise_vector(elements);
        const Complex gain = start.dot(track.vector());
        track.correct({1e6 * identity, 1e6 * (seen - track.vector())}, start);
        expect_near("the gain is kept", std::abs(start.dot(track.vector()) - gain), 0, 1e-9);
        track.calm_down();
    }
    expect_near("a ramp is followed", likeness(track.vector(), start + steps * velocity), 1, 2e-5);
    expect_near("and foreseen", likeness(track.at(5), start + (steps + 5) * velocity), 1, 8e-4);
}

/// The innovation's share of the power, once the waveform has been learnt.
double innovation_of(const Vector& samples)
{
    const Grid grid = flat_grid();
    Waveform waveform(grid);
    std::vector<Planes> blocks;
    Planes innovation;
    std::size_t popped = 0;
    double left = 0;
    double whole = 0;
    for (Index first = 0; first + grid.cells() <= samples.size(); first += grid.cells()) {
        Planes& block = blocks.emplace_back(1, grid.cells());
        for (int n = 0; n < grid.cells(); ++n) {
            block.set(0, n, Sample(samples[first + n] + 0.03 * gaussian()));
        }
        waveform.push(block, true);
        for (; waveform.ready(); ++popped) {
            waveform.pop(blocks[popped], innovation);
            if (first > samples.size() / 2) {
                left += grid.power(innovation);
                whole += grid.power(blocks[popped]);
            }
        }
    }
    return left / whole;
}

void test_waveform()
{
    const Vector noise = noise_vector(1 << 15);
    expect_near("noise is all innovation", innovation_of(noise), 1, 0.02);
    expect_near("a flat envelope has none", innovation_of(noise.array() / noise.array().abs()), 0,
                0.02);
    Vector prefixed = noise;
    for (Index first = 0; first + 80 <= prefixed.size(); first += 80) {
        prefixed.segment(first, 16) = noise.segment(first + 64, 16);
    }
    expect_near("a cyclic prefix leaves little", innovation_of(prefixed), 0, 0.2);
}

std::vector<Preamble::Find> finds_in(const Vector& reference, double amplitude, int start)
{
    Preamble preamble(reference, elements, 0, 1);
    std::vector<Preamble::Find> finds;
    Frame frame(elements);
    frame.resize(Frame::longest);
    const Vector sender = amplitude * wave(0);
    const Vector jammer = 300 * wave(40);
    for (int first = 0; first < 1 << 14; first += frame.size()) {
        for (int n = 0; n < frame.size(); ++n) {
            Vector row = jammer * gaussian() + noise_vector(elements);
            if (const int place = first + n - start; place >= 0 && place < reference.size()) {
                row += sender * reference[place] * std::polar(1.0, 2 * pi * place / 200);
            }
            std::copy(row.begin(), row.end(), frame.row(n));
        }
        preamble.listen(frame, frame.size(),
                        [&](const Preamble::Find& find) { finds.push_back(find); });
    }
    return finds;
}

void test_preamble()
{
    const Vector reference = noise_vector(256);
    expect("nothing is found in noise", finds_in(reference, 0, 0).empty());
    for (const int start : {0, 1900, 7001}) {
        const auto finds = finds_in(reference, 10, start);
        expect("it is found once, at its place", finds.size() == 1 && finds[0].start == start);
        for (const Preamble::Find& find : finds) {
            expect_near("its sender is received",
                        loss(product(find.precision, find.vector), 300 * wave(40)), 1, 0.1);
        }
    }
}

void test_solver()
{
    Reception reception(spectral_grid());
    const Vector jammer = 100 * wave(20);
    for (int block = 0; block < 9; ++block) {
        reception.receive(jammer);
    }
    Solution solution;
    const Shape whole{Tiles::windows, reception.grid.groups, reception.grid.groups};
    reception.solver.add(whole, reception.tiles.around(8, whole.length), reception.premises(),
                         solution);
    reception.solver.run(reception.premises(), true);
    const Vector weights = solution.weights.column(reception.grid.margin);
    expect_near("the weights are MVDR", loss(weights, jammer), 1, 0.01);
    expect_near("their gain is 1", std::abs(weights.dot(wave(0)) - 1.0), 0, 1e-5);
}

void test_choice()
{
    Reception reception(flat_grid());
    const Vector first = 100 * wave(40);
    for (int block = 0; block < 200; ++block) {
        reception.serve(first, mvdr(first));
    }
    expect("a steady scene stays on the record", reception.choice.on_record());

    double lost = 0;
    for (int block = 0; block < 200; ++block) { // more places than there are nulls
        const Vector jammer = 100 * wave(std::array{40, -25, 70, -50, 20}[block / 10 % 5]);
        reception.serve(jammer, mvdr(first));
        lost = loss(reception.choice.solution().weights.column(0), jammer);
    }
    expect("a jammer that jumps needs a short tile",
           !reception.choice.on_record() && reception.choice.shape().length < Tiles::windows);
    expect_near("which nulls it", lost, 1, 0.5);
}

void test_report()
{
    Reception reception(flat_grid());
    const Grid& grid = reception.grid;
    const Vector jammer = 100 * wave(40);
    const Aim aim{ula(elements, 0.5), {0}, 0, 5};
    Identity identity(grid, aim, 0);
    Report report(grid, memory);
    Planes weights(elements, grid.bins);
    weights.fill(mvdr(jammer));
    const auto stated = [&](double forecast) {
        Status status{{"wanted_present", true}, {"sinr_db", forecast}};
        report.amend(status, identity, reception.choice, memory);
        return std::get<double>(status.at("sinr_db"));
    };
    expect("no SINR is measured at first", std::isnan(stated(std::nan(""))));
    for (int block = 0; block < 300; ++block) {
        reception.serve(jammer, mvdr(jammer));
        identity.observe(block, reception.tiles.of(block), weights, reception.noise, 1);
        report.add(reception.choice, reception.noise);
    }
    const double right = 10 * std::log10(100 / quadratic_form(unwanted(jammer), mvdr(jammer)));
    expect_near("a forecast that is too high gives way", stated(right + 10), right, 1);
    expect_near("a true one stands", stated(right), right, 0);
}

} // namespace

int main() // NOLINT(bugprone-exception-escape): an exception fails the test, as it should
{
    test_tiles();
    test_windows();
    test_rest();
    test_rivalry();
    test_noise_floor();
    test_track();
    test_waveform();
    test_preamble();
    test_solver();
    test_choice();
    test_report();
    return failures == 0 ? 0 : 1;
}

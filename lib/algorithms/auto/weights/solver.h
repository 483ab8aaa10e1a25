// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/noise_floor.h"
#include "algorithms/auto/statistics/tiles.h"

namespace gr::rjio::kernel
{

/// The extent of a tile. One is solved for each `stride` groups, and takes in `reach` more on
/// either side.
struct Shape {
    int length; // as Tiles numbers them
    int stride;
    int reach;

    int width() const { return stride + 2 * reach; }
};

/// Weights for each bin, and what their output's power hides of their error.
struct Solution {
    Planes weights;
    /// Both are shares of the innovation. The first is for a block of weight 1 in the tile.
    double by_chance = 0;
    double by_doubt = 0;
};

/// What a solve needs to know of the signal and the noise.
struct Premises {
    const Planes& response;
    bool flat;
    const Matrix& doubt;
    const NoiseFloor& noise;
    /// Cells to an independent one, over the whole band.
    double redundancy;
    /// The part of the doubt that differs across the band; null if none does.
    const Matrix* uneven_doubt = nullptr;
};

/// Makes the weights of several shapes of tile at once, so that small matrices fill vector lanes.
class Solver
{
public:
    explicit Solver(const Grid& grid) : grid_(grid) {}

    /// The solution is written by run().
    void add(const Shape& shape, const TileSums& sums, const Premises& premises,
             Solution& solution);
    /// The solutions' hidden errors are left as they were unless `with_errors`.
    void run(const Premises& premises, bool with_errors);
    /// Scales each bin's weights to give the response a gain of 1.
    void normalise(Planes& weights, const Planes& response);

private:
    struct Job {
        int first;
        int count;
        int stride;
        int width;
        Solution* solution;
    };

    void solve(int first, int count, const Matrix& doubt, bool with_errors);
    void spread(const Job& job, Planes& weights) const;

    Grid grid_;
    std::vector<Job> jobs_;
    int count_ = 0;
    TileSums tiles_;
    Matrix responses_;
    Matrix weights_;
    Matrix doubt_;
    Eigen::ArrayXd shares_;
    /// For each tile: noise, redundancy, freedom, and the share cancelled.
    Eigen::ArrayXXd figures_;
    Planes gains_;
};

} // namespace gr::rjio::kernel

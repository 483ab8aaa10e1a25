// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/grid.h"
#include "algorithms/auto/statistics/planes.h"
#include "core/fourier.h"

namespace gr::rjio::kernel
{

/// Cuts a stream into blocks of cells. Transforms overlap by half under a sine window, and leave
/// white noise at its level.
class Cutter
{
public:
    explicit Cutter(const Grid& grid);

    /// Snapshots until the next block is whole.
    int room() const { return input_.room(); }
    /// Takes `count` snapshots from `first` on, with zeros for those that the frame lacks. True if
    /// a block is whole; it must then be cut before the next call.
    bool push(const Frame& frame, int first, int count);
    /// Also writes the cells of `probe`, which may lie outside the band: as many bins as it has
    /// room for, from the transform's bin `probe_bin` on.
    void cut(Planes& cells, Planes& probe, int probe_bin);

private:
    Grid grid_;
    Lanes input_;
    std::vector<float> window_;
    Fourier forward_;
    Samples windowed_;
    Samples spectrum_;
};

} // namespace gr::rjio::kernel

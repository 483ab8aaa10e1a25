// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/setting.h"

namespace gr::rjio::kernel
{

Response Setting::response(int taps) const
{
    if (!block) {
        return filter.empty() ? Response({flat}) : filter;
    }
    const Grid& grid = block->grid;
    std::vector<Matrix> points(std::min(grid.band_bins(), grid.size),
                               Matrix::Zero(flat.rows(), flat.cols()));
    for (Index bin = 0; bin < static_cast<Index>(points.size()); ++bin) {
        for (Index beam = 0; beam < flat.cols(); ++beam) {
            for (int row = 0; row < grid.elements; ++row) {
                points[bin](block->channels[row], beam) =
                    block->beams[beam].at(row, grid.margin + bin);
            }
        }
    }
    return Response::through(points, grid.frequency(grid.margin), 1.0 / grid.size, taps);
}

} // namespace gr::rjio::kernel

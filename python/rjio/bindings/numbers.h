// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/numpy.h>

#include <complex>
#include <string>
#include <type_traits>

/// `value` as a C-ordered array, copied only if it must be. Text, objects, ragged lists and
/// (for a real T) complex numbers raise TypeError, where NumPy would guess or drop a part.
template <typename T>
pybind11::array_t<T, pybind11::array::c_style | pybind11::array::forcecast>
to_numbers(pybind11::handle value, const std::string& name)
{
    const bool real = std::is_floating_point_v<T>;
    const auto array = pybind11::array::ensure(value);
    const char kind = array ? array.dtype().kind() : 'O';
    if (kind != 'f' && kind != 'i' && kind != 'u' && (real || kind != 'c')) {
        const auto shown = pybind11::module_::import("reprlib").attr("repr")(value);
        throw pybind11::type_error(name + " must be " + (real ? "real " : "") + "numbers, not " +
                                   shown.cast<std::string>());
    }
    return {array};
}

inline std::string shape_of(const pybind11::array& array)
{
    return pybind11::str(array.attr("shape"));
}

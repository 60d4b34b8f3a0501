// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <span>
#include <vector>

namespace gr::sdpolar::bindings {

/// A contiguous Python array, seen as a span of T for as long as this object lives.
///
/// The buffer protocol suits every NumPy version, which pybind11::array_t does not.
template <class T>
class buffer {
public:
    explicit buffer(pybind11::handle array) {
        const int flags = PyBUF_C_CONTIGUOUS | (std::is_const_v<T> ? 0 : PyBUF_WRITABLE);
        if (PyObject_GetBuffer(array.ptr(), &d_view, flags) != 0)
            throw pybind11::error_already_set();
        const bool aligned = reinterpret_cast<uintptr_t>(d_view.buf) % alignof(T) == 0;
        if (d_view.len > 0 && (d_view.itemsize != sizeof(T) || !aligned)) {
            PyBuffer_Release(&d_view);
            throw pybind11::type_error("expected an aligned array of " + std::to_string(sizeof(T)) +
                                       "-byte items");
        }
    }
    buffer(const buffer&) = delete;
    buffer& operator=(const buffer&) = delete;
    ~buffer() { PyBuffer_Release(&d_view); }

    std::span<T> span() const { return {static_cast<T*>(d_view.buf), d_view.len / sizeof(T)}; }

    /// The first `count` items, which the array must have.
    std::span<T> span(size_t count) const {
        if (span().size() < count)
            throw pybind11::value_error("expected an array of " + std::to_string(count) + " items");
        return span().first(count);
    }

private:
    Py_buffer d_view;
};

template <class T>
std::vector<T> to_vector(pybind11::handle array) {
    const buffer<const T> values(array);
    const auto view = values.span();
    return {view.begin(), view.end()};
}

/// For numpy.frombuffer.
template <class T>
pybind11::bytes to_bytes(const std::vector<T>& items) {
    return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)};
}

} // namespace gr::sdpolar::bindings

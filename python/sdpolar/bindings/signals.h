// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/decoder.h>

#include <pybind11/pybind11.h>

#include <chrono>
#include <optional>

namespace gr::sdpolar::bindings {

/// Python runs signal handlers on this thread alone. The module sets it when it is imported.
inline unsigned long main_thread = 0;

/// Runs `work` without the GIL, and gives it a stop_request. That lets Python's signal handlers
/// run, and asks `other`, unless it is null. What they raise ends the work, and a true answer
/// raises InterruptedError.
template <class Work>
void interruptibly(Work work, pybind11::handle other = {}) {
    namespace py = pybind11;
    using clock = std::chrono::steady_clock;
    struct {
        py::handle other;
        std::optional<clock::time_point> asked;
        bool raised;
    } state{other, {}, false};
    const stop_request stop = [&state] {
        if (!state.other && PyThread_get_thread_ident() != main_thread)
            return false;
        if (state.raised)
            return true;
        // Another thread may keep the GIL for 5 ms each time that it is asked for.
        if (state.asked && clock::now() - *state.asked < std::chrono::milliseconds(50))
            return false;
        if (!std::exchange(state.asked, clock::now()))
            return false;
        const py::gil_scoped_acquire locked;
        if (state.other && py::cast<bool>(state.other()))
            PyErr_SetString(PyExc_InterruptedError, "the decoding was stopped");
        return state.raised = PyErr_Occurred() || PyErr_CheckSignals() != 0;
    };
    try {
        const py::gil_scoped_release unlocked;
        work(stop);
    } catch (const stopped&) {
        throw py::error_already_set();
    }
}

} // namespace gr::sdpolar::bindings

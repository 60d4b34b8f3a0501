// SPDX-License-Identifier: GPL-3.0-or-later
// Decoder.decode's way in. It uses Python's own calling convention, since pybind11's dispatch and
// a few lines of Python around it would cost as much as decoding a frame.
#include "buffer.h"
#include "packet/frame_decoder.h"

#include <algorithm>
#include <cstring>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

py::object owned(PyObject* result) {
    if (!result)
        throw py::error_already_set();
    return py::reinterpret_steal<py::object>(result);
}

/// The memory of a contiguous float32 array of frames, if the object is one.
struct soft_frames : Py_buffer {
    soft_frames(PyObject* array, size_t length) {
        held = PyObject_GetBuffer(array, this, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) == 0;
        if (!held)
            PyErr_Clear();
        fits = held && ndim > 0 && size_t(shape[ndim - 1]) == length && !std::strcmp(format, "f") &&
               reinterpret_cast<uintptr_t>(buf) % alignof(float) == 0;
    }
    ~soft_frames() {
        if (held)
            PyBuffer_Release(this);
    }
    bool held, fits;
};

struct decode_call {
    std::shared_ptr<frame_decoder> how;
    py::object result_type, status_type;
    std::string hard_bits;

    py::object ndarray = py::module_::import("numpy").attr("ndarray");
    py::object empty = py::module_::import("numpy").attr("empty");
    py::object byte_type = py::module_::import("numpy").attr("dtype")("u1");
    py::object bits_name = owned(PyUnicode_InternFromString("bits"));
    py::object status_name = owned(PyUnicode_InternFromString("status"));
    py::object k = py::int_(how->frame->k), segments = py::int_(how->frame->segments);

    /// An array with the batch's shape, and then one more axis.
    py::object array_for(const soft_frames& soft, const py::object& last,
                         const py::object& type) const {
        py::object shape = last;
        if (soft.ndim > 1) {
            py::tuple axes(soft.ndim);
            for (int i = 0; i + 1 < soft.ndim; i++)
                axes[i] = soft.shape[i];
            axes[soft.ndim - 1] = last;
            shape = axes;
        }
        PyObject* const arguments[] = {shape.ptr(), type.ptr()};
        return owned(PyObject_Vectorcall(empty.ptr(), arguments, 2, nullptr));
    }

    /// Takes (soft), (soft, mask, syndromes), or with either sign (soft, inverted, extra_passes).
    /// Gives None unless `soft` is a plain array that needs no conversion.
    py::object operator()(std::span<PyObject* const> arguments) const {
        if (arguments.size() != 3 && (arguments.size() != 1 || how->either_sign))
            throw py::value_error("expected the soft values and two more arguments");
        if (Py_TYPE(arguments[0]) != reinterpret_cast<PyTypeObject*>(ndarray.ptr()))
            return py::none();
        const framing& frame = *how->frame;
        const soft_frames soft(arguments[0], frame.coded_length);
        if (!soft.fits)
            return py::none();

        const py::object bits = array_for(soft, k, byte_type);
        const py::object status = array_for(soft, segments, status_type);
        const buffer<uint8_t> payload(bits);
        const buffer<frame_status> records(status);
        frame_run run{how.get(), static_cast<const float*>(soft.buf),
                      payload.span().size() / frame.k, payload.span().data(),
                      records.span().data()};
        acceptance accept;
        std::optional<buffer<const uint32_t>> syndromes;
        std::optional<buffer<uint8_t>> inverted, extra;
        if (how->either_sign) {
            run.inverted = inverted.emplace(arguments[1]).span(records.span().size()).data();
            run.extra_passes = extra.emplace(arguments[2]).span(records.span().size()).data();
        } else if (arguments.size() == 3) {
            accept.mask = py::cast<uint32_t>(arguments[1]);
            accept.syndromes = syndromes.emplace(arguments[2]).span();
        }
        {
            const py::gil_scoped_release unlocked;
            run_decoder().decode({&run, 1}, accept);
        }
        if (std::ranges::any_of(records.span(), &frame_status::hard_input) &&
            PyErr_WarnEx(PyExc_UserWarning, hard_bits.c_str(), 2) != 0)
            throw py::error_already_set();

        auto* const type = reinterpret_cast<PyTypeObject*>(result_type.ptr());
        py::object result = owned(type->tp_alloc(type, 0));
        py::setattr(result, bits_name, bits);
        py::setattr(result, status_name, status);
        return result;
    }
};

PyObject* call_decode(PyObject* self, PyObject* const* arguments, Py_ssize_t count) {
    try {
        const auto& call = *static_cast<decode_call*>(PyCapsule_GetPointer(self, nullptr));
        return call({arguments, size_t(count)}).release().ptr();
    } catch (py::error_already_set& error) {
        error.restore();
    } catch (const py::builtin_exception& error) {
        error.set_error();
    } catch (const std::bad_alloc&) {
        PyErr_NoMemory();
    } catch (const std::exception& error) {
        PyErr_SetString(PyExc_RuntimeError, error.what());
    }
    return nullptr;
}

} // namespace

py::object make_decode_call(std::shared_ptr<frame_decoder> how, py::object result_type,
                            py::object status_type, std::string hard_bits) {
    static PyMethodDef definition{
        "decode", reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call_decode)),
        METH_FASTCALL, nullptr};
    if (!PyType_Check(result_type.ptr()))
        throw py::type_error("expected the class of the results");
    const py::capsule state(new decode_call{how, result_type, status_type, hard_bits},
                            [](void* call) { delete static_cast<decode_call*>(call); });
    return owned(PyCFunction_New(&definition, state.ptr()));
}

} // namespace gr::sdpolar::bindings

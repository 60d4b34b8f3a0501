// SPDX-License-Identifier: GPL-3.0-or-later
// Decoder.decode's way in. It uses Python's own calling convention, since pybind11's dispatch and
// a few lines of Python around it would cost as much as decoding a frame.
#include "buffer.h"
#include "packet/sizes.h"
#include "signals.h"

#include <pybind11/numpy.h>

#include <algorithm>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// NumPy's own limit.
constexpr py::ssize_t max_dimensions = 64;

py::object owned(PyObject* result) {
    if (!result)
        throw py::error_already_set();
    return py::reinterpret_steal<py::object>(result);
}

/// Sets an attribute without looking up its name.
void fill(py::handle slot, py::handle owner, py::handle value) {
    const descrsetfunc set = Py_TYPE(slot.ptr())->tp_descr_set;
    if (!set)
        throw py::type_error("expected a class of results with slots");
    if (set(slot.ptr(), owner.ptr(), value.ptr()) != 0)
        throw py::error_already_set();
}

struct decode_call {
    std::shared_ptr<frame_decoders> decoders;
    py::object result_type;
    py::dtype status_type;
    std::string hard_bits;
    bool short_lists; ///< whether to try no others
    py::object stop;  ///< None, or a function that says when to

    py::object ndarray = py::module_::import("numpy").attr("ndarray");
    py::dtype byte_type = py::dtype::of<uint8_t>(), float_type = py::dtype::of<float>();
    py::object bits_slot = result_type.attr("bits"), status_slot = result_type.attr("status");

    static size_t length_of(const py::array& soft) { return soft.shape(soft.ndim() - 1); }

    /// Whether the object is a contiguous float32 array of frames.
    bool fits(py::handle object) const {
        if (!py::type::handle_of(object).is(ndarray))
            return false;
        const auto soft = py::reinterpret_borrow<py::array>(object);
        return (soft.dtype().is(float_type) || soft.dtype().equal(float_type)) &&
               soft.flags() & py::array::c_style && soft.ndim() > 0 &&
               soft.ndim() <= max_dimensions &&
               (!decoders->fixed() || length_of(soft) == decoders->fixed()->frame->coded_length) &&
               reinterpret_cast<uintptr_t>(soft.data()) % alignof(float) == 0;
    }

    /// An array with the batch's shape, and then `last` items.
    ///
    /// pybind11's constructor would allocate the shape and the strides, which takes as long again.
    static py::array array_for(const py::array& soft, size_t last, const py::dtype& type) {
        Py_intptr_t shape[max_dimensions];
        *(std::copy_n(soft.shape(), soft.ndim(), shape) - 1) = last;
        const auto& numpy = py::detail::npy_api::get();
        PyObject* const made =
            numpy.PyArray_NewFromDescr_(numpy.PyArray_Type_, type.inc_ref().ptr(), soft.ndim(),
                                        shape, nullptr, nullptr, 0, nullptr);
        return py::reinterpret_steal<py::array>(owned(made).release());
    }

    /// Takes (soft), (soft, mask, syndromes), or with either sign (soft, inverted, extra_passes).
    /// Gives None unless `soft` is a plain array that needs no conversion.
    py::object operator()(std::span<PyObject* const> arguments) const {
        if (!arguments.empty() && !fits(arguments[0]))
            return py::none();
        if (arguments.size() != 1 && arguments.size() != 3)
            throw py::value_error("expected the soft values, alone or with two more arguments");

        const auto soft = py::reinterpret_borrow<py::array>(arguments[0]);
        frame_decoder of_size;
        const frame_decoder* how = decoders->fixed();
        if (!how)
            how = &(of_size = decoders->for_length(length_of(soft)));
        if (how->segment->either_sign && arguments.size() == 1)
            throw py::value_error("expected arrays for the signs and the extra passes");
        const framing& frame = *how->frame;
        // The first frame comes from memory while NumPy makes the arrays. Asked for all at once, it
        // would fill the CPU's queue, and stall.
        const auto* const values = static_cast<const float*>(soft.data());
        const auto fetch = [values, size = size_t(soft.size())](size_t first, size_t end) {
            for (size_t i = first; i < std::min(size, end); i += 16)
                __builtin_prefetch(values + i);
        };
        fetch(0, 336);
        py::array bits = array_for(soft, frame.k, byte_type);
        fetch(336, 672);
        py::array status = array_for(soft, frame.segments, status_type);
        fetch(672, 1024);
        const std::span records(static_cast<frame_status*>(status.mutable_data()), status.size());
        frame_run run{how, values, records.size() / frame.segments,
                      static_cast<uint8_t*>(bits.mutable_data()), records.data()};
        acceptance accept;
        std::optional<buffer<const uint32_t>> syndromes;
        std::optional<buffer<uint8_t>> inverted, extra;
        if (how->segment->either_sign) {
            run.inverted = inverted.emplace(arguments[1]).span(records.size()).data();
            run.extra_passes = extra.emplace(arguments[2]).span(records.size()).data();
        } else if (arguments.size() == 3) {
            accept.mask = py::cast<uint32_t>(arguments[1]);
            accept.syndromes = syndromes.emplace(arguments[2]).span();
        }
        interruptibly(
            [&](const stop_request& asked) {
                run_decoder decoding;
                decoding.stop = &asked;
                decoding.end_pass = short_lists ? how->segment->short_passes : SIZE_MAX;
                decoding.decode({&run, 1}, accept);
            },
            stop.is_none() ? py::handle() : py::handle(stop));
        if (std::ranges::any_of(records, &frame_status::hard_input) &&
            PyErr_WarnEx(PyExc_UserWarning, hard_bits.c_str(), 2) != 0)
            throw py::error_already_set();

        auto* const type = reinterpret_cast<PyTypeObject*>(result_type.ptr());
        py::object result = owned(type->tp_alloc(type, 0));
        fill(bits_slot, result, bits);
        fill(status_slot, result, status);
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
    } catch (const std::invalid_argument& error) {
        PyErr_SetString(PyExc_ValueError, error.what());
    } catch (const std::bad_alloc&) {
        PyErr_NoMemory();
    } catch (const std::exception& error) {
        PyErr_SetString(PyExc_RuntimeError, error.what());
    }
    return nullptr;
}

} // namespace

py::object make_decode_call(std::shared_ptr<frame_decoders> decoders, py::object result_type,
                            py::object status_type, std::string hard_bits, bool short_lists,
                            py::object stop) {
    static PyMethodDef definition{
        "decode", reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call_decode)),
        METH_FASTCALL, nullptr};
    if (!PyType_Check(result_type.ptr()))
        throw py::type_error("expected the class of the results");
    if (status_type.attr("itemsize").cast<size_t>() != sizeof(frame_status))
        throw py::type_error("expected the type of a codeword's status");
    const py::capsule state(
        new decode_call{decoders, result_type, status_type, hard_bits, short_lists, stop},
        [](void* call) { delete static_cast<decode_call*>(call); });
    return owned(PyCFunction_New(&definition, state.ptr()));
}

} // namespace gr::sdpolar::bindings

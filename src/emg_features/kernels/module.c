/* The Python module, and the checks that keep a kernel inside its arrays. */
#include "kernels.h"

void require(Call *call, int condition) {
    if (!condition && !call->failed && !PyErr_Occurred())
        PyErr_Format(PyExc_ValueError, "argument %zd does not fit the others", call->next);
    call->failed |= !condition;
}

static PyObject *next_item(Call *call) {
    require(call, call->next < call->count);
    return call->failed ? NULL : call->items[call->next++];
}

static size size_of(Call *call, PyObject *item) {
    size value = call->failed ? 0 : PyLong_AsSsize_t(item);
    require(call, value >= 0 && value < INT32_MAX);
    return call->failed ? 0 : value;
}

size whole_number(Call *call) { return size_of(call, next_item(call)); }

double real_number(Call *call) {
    PyObject *item = next_item(call);
    double value = item ? PyFloat_AsDouble(item) : 0;
    require(call, value != -1 || !PyErr_Occurred());
    return value;
}

static void *array_of(Call *call, PyObject *item, size values, int flags) {
    Py_buffer *view = &call->views[call->view_count];
    require(call, !call->failed && PyObject_GetBuffer(item, view, flags) == 0);
    if (call->failed) return NULL;
    call->view_count++;
    require(call, view->itemsize == 8 && values >= 0 && view->len / 8 >= values);
    return view->buf;
}

const void *input(Call *call, size values) { return array_of(call, next_item(call), values, PyBUF_SIMPLE); }

void *output(Call *call, size values) { return array_of(call, next_item(call), values, PyBUF_WRITABLE); }

size values_in(const Call *call) { return call->failed ? 0 : call->views[call->view_count - 1].len / 8; }

WindowViews frames_from(Call *call) {
    WindowViews frames = {0}, none = {0};
    PyObject *item = next_item(call);
    require(call, item && PyTuple_Check(item) && PyTuple_GET_SIZE(item) == 5);
    if (call->failed) return none;
    frames.signal = array_of(call, PyTuple_GET_ITEM(item, 0), 0, PyBUF_SIMPLE);
    frames.channels = size_of(call, PyTuple_GET_ITEM(item, 1));
    frames.ends = PyTuple_GET_ITEM(item, 2);
    frames.length = size_of(call, PyTuple_GET_ITEM(item, 3));
    frames.remove_mean = PyTuple_GET_ITEM(item, 4) == Py_True;
    require(call, frames.length > 0 && PyList_Check(frames.ends));
    if (call->failed) return none;
    frames.groups = (frames.channels + WIDTH - 1) / WIDTH;
    frames.capacity = frames.groups ? values_in(call) / (frames.groups * WIDTH) : INT32_MAX;
    frames.count = PyList_GET_SIZE(frames.ends);
    for (size window = 0; window < frames.count; window++) {
        size end = size_of(call, PyList_GET_ITEM(frames.ends, window));
        require(call, end >= frames.length && end <= frames.capacity);
    }
    return call->failed ? none : frames;
}

static PyObject *run(double (*kernel)(Call *), PyObject *const *items, size count) {
    Call call;
    call.items = items;
    call.count = count;
    call.next = call.view_count = call.failed = 0;
    double result = kernel(&call);
    while (call.view_count) PyBuffer_Release(&call.views[--call.view_count]);
    return call.failed ? NULL : PyFloat_FromDouble(result);
}

#define WRAP(name) \
    static PyObject *run_##name(PyObject *Py_UNUSED(module), PyObject *const *items, size count) { \
        return run(kernel_##name, items, count); \
    }
KERNELS(WRAP)

#define LIST(name) {#name, (PyCFunction)(void (*)(void))run_##name, METH_FASTCALL, NULL},
static PyMethodDef methods[] = {KERNELS(LIST){NULL, NULL, 0, NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_kernels", .m_methods = methods};

PyMODINIT_FUNC PyInit__kernels(void) { return PyModuleDef_Init(&module); }

/* The Python module. It checks every argument, so that the routines need not. See `_sweep.pyi`. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "sweep.h"

#ifdef HAS_AVX2_PATH
#include <xmmintrin.h>
#ifdef _MSC_VER
#include <intrin.h>
#endif
#endif

static int has_avx2(void) {
#if !defined(HAS_AVX2_PATH)
    return 0;
#elif defined(_MSC_VER)
    enum { FMA = 1 << 12, SAVED_BY_SYSTEM = 1 << 27, AVX2 = 1 << 5, WIDE_REGISTERS = 6 };
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    return (basic[2] & FMA) && (basic[2] & SAVED_BY_SYSTEM) && (extended[1] & AVX2) &&
           (_xgetbv(0) & WIDE_REGISTERS) == WIDE_REGISTERS;
#else
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
}

static const Routines *routines_for(int is_double, int is_portable) {
#ifdef HAS_AVX2_PATH
    if (!is_portable && has_avx2()) return is_double ? &avx2_double : &avx2_single;
#endif
    return is_double ? &portable_double : &portable_single;
}

/* What rounding leaves of a zero can shrink to a subnormal, which some x86 processors crawl on. */
static void run_sweep(const Routines *routines, const Sweep *job, uint64_t first, uint64_t end) {
#ifdef HAS_AVX2_PATH
    const unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_ON);
    routines->sweep(job, first, end);
    _mm_setcsr(before);
#else
    routines->sweep(job, first, end);
#endif
}

static int require(int holds, const char *message) {
    if (!holds && !PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, message);
    return holds;
}

/* A converter for PyArg_ParseTuple. Its positions are distinct, and below 64. */
static int to_positions(PyObject *bytes, Positions *list) {
    if (!require(PyBytes_Check(bytes) && PyBytes_GET_SIZE(bytes) < 64, "expected a few bytes"))
        return 0;
    list->at = (const uint8_t *)PyBytes_AS_STRING(bytes);
    list->count = (int)PyBytes_GET_SIZE(bytes);
    for (int i = 0; i < list->count; i++)
        if (!require(list->at[i] < 64 && index_of(*list, list->at[i]) == i, "bad positions"))
            return 0;
    return 1;
}

static int is_aligned(const void *start, size_t size) { return (uintptr_t)start % size == 0; }

static uint64_t mask_of(Positions list) {
    uint64_t mask = 0;
    for (int i = 0; i < list.count; i++) mask |= (uint64_t)1 << list.at[i];
    return mask;
}

static int read_kernel(PyObject *tuple, const Sweep *sweep, size_t real_size, Kernel *kernel) {
    Py_ssize_t matrix_bytes, count;
    if (!require(PyTuple_Check(tuple), "a kernel is a tuple") ||
        !PyArg_ParseTuple(tuple, "O&O&y#py#", to_positions, &kernel->targets, to_positions,
                          &kernel->selectors, &kernel->matrices, &matrix_bytes, &kernel->by_lane,
                          &kernel->is_identity, &count))
        return 0;
    size_t entry_bytes = 2 * (kernel->by_lane ? VECTOR_BYTES : real_size);
    return require(kernel->targets.count <= MOST_TARGETS &&
                       kernel->selectors.count <= MOST_SELECTORS &&
                       is_aligned(kernel->matrices, real_size) &&
                       !(mask_of(kernel->targets) & ~mask_of(sweep->active)) &&
                       count == (Py_ssize_t)1 << kernel->selectors.count &&
                       (size_t)matrix_bytes == (count * entry_bytes) << 2 * kernel->targets.count,
                   "a kernel does not fit its sweep");
}

static int is_sound(const Sweep *sweep, int lane_bits, size_t scratch_bytes, uint64_t end_block) {
    uint64_t active = mask_of(sweep->active), lanes = mask_of(sweep->lanes);
    uint64_t chunk = ((uint64_t)1 << (lane_bits - 1)) - 1;
    return sweep->lanes.count == lane_bits && sweep->active.count <= MOST_ACTIVE &&
           mask_of(sweep->destinations) == active && (active & chunk) == chunk &&
           !(active & lanes) && !((active | lanes) >> sweep->width) &&
           end_block <= (uint64_t)1 << (sweep->width - sweep->active.count - lane_bits) &&
           scratch_bytes >= (size_t)2 * VECTOR_BYTES << sweep->active.count &&
           is_aligned(sweep->scratch, VECTOR_BYTES);
}

static PyObject *sweep(PyObject *module, PyObject *arguments) {
    Py_buffer state, scratch;
    PyObject *tuples;
    Sweep job = {0};
    unsigned long long first, end;
    int is_double, is_portable;
    if (!PyArg_ParseTuple(arguments, "w*w*ppO&O&O&O!KK", &state, &scratch, &is_double, &is_portable,
                          to_positions, &job.active, to_positions, &job.destinations, to_positions,
                          &job.lanes, &PyTuple_Type, &tuples, &first, &end))
        return NULL;
    size_t real_size = is_double ? sizeof(double) : sizeof(float);
    while ((size_t)state.len >> job.width > 2 * real_size) job.width++;
    job.state = state.buf;
    job.scratch = scratch.buf;
    job.kernel_count = PyTuple_GET_SIZE(tuples);
    Kernel *kernels = PyMem_New(Kernel, job.kernel_count + 1);
    job.kernels = kernels;
    if (!kernels) PyErr_NoMemory();
    int is_ready = kernels && require((size_t)state.len == 2 * real_size << job.width &&
                                          is_aligned(state.buf, real_size) &&
                                          is_sound(&job, is_double ? 2 : 3, scratch.len, end),
                                      "the sweep does not fit its state");
    for (size_t i = 0; is_ready && i < job.kernel_count; i++)
        is_ready = read_kernel(PyTuple_GET_ITEM(tuples, i), &job, real_size, &kernels[i]);
    if (is_ready) {
        Py_BEGIN_ALLOW_THREADS
        run_sweep(routines_for(is_double, is_portable), &job, first, end);
        Py_END_ALLOW_THREADS
    }
    PyMem_Free(kernels);
    PyBuffer_Release(&state);
    PyBuffer_Release(&scratch);
    return is_ready ? Py_NewRef(Py_None) : NULL;
}

static PyObject *survey(PyObject *module, PyObject *arguments) {
    Py_buffer state, figures;
    int is_double, is_portable;
    if (!PyArg_ParseTuple(arguments, "y*w*pp", &state, &figures, &is_double, &is_portable))
        return NULL;
    size_t real_size = is_double ? sizeof(double) : sizeof(float);
    size_t pages = figures.len / (2 * sizeof(double));
    size_t page_size = pages ? state.len / (2 * real_size) / pages : 0;
    int is_ready = require(page_size && !(page_size & (page_size - 1)) &&
                               is_aligned(state.buf, real_size) &&
                               is_aligned(figures.buf, sizeof(double)),
                           "the survey does not fit its state");
    if (is_ready) {
        Py_BEGIN_ALLOW_THREADS
        routines_for(is_double, is_portable)->survey(state.buf, pages, page_size, figures.buf);
        Py_END_ALLOW_THREADS
    }
    PyBuffer_Release(&state);
    PyBuffer_Release(&figures);
    return is_ready ? Py_NewRef(Py_None) : NULL;
}

static PyObject *uses_avx2(PyObject *module, PyObject *nothing) { return PyBool_FromLong(has_avx2()); }

static PyMethodDef functions[] = {
    {"sweep", sweep, METH_VARARGS, NULL},
    {"survey", survey, METH_VARARGS, NULL},
    {"uses_avx2", uses_avx2, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_sweep", NULL, 0, functions};

PyMODINIT_FUNC PyInit__sweep(void) { return PyModule_Create(&definition); }

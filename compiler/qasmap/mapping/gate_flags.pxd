cdef int IS_GATE, IS_PLAIN, IS_CX, IS_SWAP, IS_MEASURE, IS_BARRIER, HAS_BITS

cdef int first_images() noexcept
cdef int images_after(int images, int traits, bint is_turned) noexcept
cdef int kept_axes(int images) noexcept

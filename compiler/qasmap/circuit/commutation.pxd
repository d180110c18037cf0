cdef int first_images() noexcept
cdef int images_after(int images, int paulis, bint is_cx, bint is_reversed) noexcept
cdef int unchanged_paulis(int images) noexcept

# Only other Cython modules use this one; unrolling.pxd declares it.

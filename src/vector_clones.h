// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_vector_clones_h
#define topoflow_vector_clones_h

#include <cstdlib> // for __GLIBC__

/** Compiles a function for AVX2 as well as for the baseline, and lets the loader pick by the processor.
 * The loader picks before a sanitizer's runtime is ready, so sanitized builds do without. */
#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__) && defined(__GLIBC__) &&                           \
  !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#  define TOPOFLOW_VECTOR_CLONES __attribute__((target_clones("avx2", "default")))
#else
#  define TOPOFLOW_VECTOR_CLONES
#endif

#endif

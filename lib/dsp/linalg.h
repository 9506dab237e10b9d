/* Symmetric positive-definite systems. Matrices are n by n, row by row. */
#ifndef VB_DSP_LINALG_H
#define VB_DSP_LINALG_H

#include <stdbool.h>

/* Replaces the lower triangle of A, the only part read, with L such that L L' = A + ridge I.
 * False when that matrix is not positive definite. */
bool vb_cholesky(double *matrix, int n, double ridge);

/* Replaces b with the x of L L' x = b. */
void vb_cholesky_solve(const double *factor, int n, double *b);

#endif

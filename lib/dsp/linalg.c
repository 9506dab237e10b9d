#include "dsp/linalg.h"

#include <math.h>

/* Four running sums, so that each addition need not wait for the one before. */
static double dot(const double *a, const double *b, int n) {
    double sum[4] = {0};
    int i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sum[lane] += a[i + lane] * b[i + lane];
    for (; i < n; i++)
        sum[0] += a[i] * b[i];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

bool vb_cholesky(double *matrix, int n, double ridge) {
    for (int j = 0; j < n; j++) {
        double *top = matrix + j * n;
        double pivot = top[j] + ridge - dot(top, top, j);
        if (!(pivot > 0))
            return false;
        top[j] = sqrt(pivot);
        double inverse = 1 / top[j];
        for (int i = j + 1; i < n; i++) {
            double *row = matrix + i * n;
            row[j] = (row[j] - dot(row, top, j)) * inverse;
        }
    }
    return true;
}

void vb_cholesky_solve(const double *factor, int n, double *b) {
    for (int i = 0; i < n; i++)
        b[i] = (b[i] - dot(factor + i * n, b, i)) / factor[i * n + i];
    for (int i = n - 1; i >= 0; i--) {
        const double *row = factor + i * n;
        double x = b[i] / row[i];
        b[i] = x;
        for (int j = 0; j < i; j++)
            b[j] -= row[j] * x;
    }
}

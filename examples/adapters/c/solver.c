/* A plain primal-dual interior-point method, so that adapter.c has something to call. */
#include "solver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* eliminate solves size equations, each a row of k with its right-hand side last. */
static void eliminate(int size, double k[size][size + 1]) {
  for (int c = 0; c < size; c++) {
    int pivot = c;
    for (int i = c; i < size; i++)
      if (fabs(k[i][c]) > fabs(k[pivot][c])) pivot = i;
    for (int j = c + 1; j <= size; j++) {
      const double entry = k[pivot][j] / k[pivot][c];
      k[pivot][j] = k[c][j];
      k[c][j] = entry;
    }
    k[pivot][c] = k[c][c];
    for (int i = 0; i < size; i++)
      for (int j = c + 1; i != c && j <= size && k[i][c] != 0; j++) k[i][j] -= k[i][c] * k[c][j];
  }
}

const char *solve(int n, int m, int eq, const double *G, const double *q,
                  const double *B, const double *side, double *x, double *y) {
  const int size = n + m;
  /* The last row holds the slacks s. */
  double(*k)[size + 1] = calloc(size + 1, sizeof *k);
  if (!k) return "out of memory";
  double *s = k[size];
  for (int i = eq; i < m; i++) s[i] = y[i] = 1;

  const char *reason = "too many iterations";
  for (int iteration = 0; iteration < 200; iteration++) {
    double gap = 0, worst = 0, step = 1;
    for (int i = eq; i < m; i++) gap += s[i] * y[i] / (m - eq);
    /* Newton's equations for Gx + q = B'y, Bx - s = side and s y = gap / 5. */
    memset(k, 0, size * sizeof *k);
    for (int j = 0; j < n; j++) {
      k[j][size] = -q[j];
      for (int l = 0; l < n; l++) k[j][size] -= (k[j][l] = G[j * n + l]) * x[l];
      for (int i = 0; i < m; i++) k[j][size] -= (k[j][n + i] = -B[i * n + j]) * y[i];
      worst = fmax(worst, fabs(k[j][size]));
    }
    for (int i = 0; i < m; i++) {
      double *row = k[n + i];
      row[size] = side[i] + s[i];
      for (int j = 0; j < n; j++) row[size] -= (row[j] = B[i * n + j]) * x[j];
      worst = fmax(worst, fabs(row[size]));
      if (i >= eq) row[n + i] = s[i] / y[i], row[size] += gap / 5 / y[i] - s[i];
    }
    if (!isfinite(x[0])) break;
    if (worst < 1e-9 && gap < 1e-12) {
      reason = NULL;
      break;
    }
    eliminate(size, k);
    for (int i = eq; i < m; i++) {
      const double dy = k[n + i][size], ds = (gap / 5 - s[i] * dy) / y[i] - s[i];
      if (dy < 0) step = fmin(step, -0.9 * y[i] / dy);
      if (ds < 0) step = fmin(step, -0.9 * s[i] / ds);
    }
    for (int j = 0; j < n; j++) x[j] += step * k[j][size];
    for (int i = 0; i < m; i++) {
      if (i >= eq) s[i] += step * ((gap / 5 - s[i] * k[n + i][size]) / y[i] - s[i]);
      y[i] += step * k[n + i][size];
    }
  }
  free(k);
  return reason;
}

/* The solver that adapter.c calls. Put your own in its place. */
#ifndef SOLVER_H
#define SOLVER_H

/* Minimises x'Gx/2 + q'x subject to Bx = side in the first eq of m rows, and
 * Bx >= side in the others. G and B are dense, by rows. It fills in x, and y with
 * Gx + q = B'y. It returns NULL, or the reason why it gives up. */
const char *solve(int n, int m, int eq, const double *G, const double *q,
                  const double *B, const double *side, double *x, double *y);

#endif

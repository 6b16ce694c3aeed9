/* A stream for qpfixture: it reads a JSON problem a line, and writes an answer a line.
 *
 *     cc -O2 -o solver adapter.c solver.c -lm
 *     qpfixture test -solver ./solver -stream
 *
 * qpfixture writes the lines, so it is enough to look for each key. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver.h"

/* after returns the text that follows the next "key": */
static char *after(char *text, const char *key) {
  char pattern[16];
  snprintf(pattern, sizeof pattern, "\"%s\":", key);
  char *found = strstr(text, pattern);
  if (!found) {
    fprintf(stderr, "the problem has no key %s\n", key);
    exit(1);
  }
  return found + strlen(pattern);
}

/* next reads a number, and moves past it. */
static double next(char **text) { return strtod(*text + strspn(*text, " [,"), text); }

static int read_count(char *line, const char *key) { return atoi(after(line, key)); }

static void read_vector(char *line, const char *key, int count, double *v) {
  char *text = after(line, key);
  for (int i = 0; i < count; i++) v[i] = next(&text);
}

/* read_matrix spreads compressed rows over a dense matrix of zeros. */
static void read_matrix(char *line, const char *key, int rows, int n, double *dense) {
  char *matrix = after(line, key);
  char *starts = after(matrix, "indptr"), *columns = after(matrix, "indices"), *values = after(matrix, "data");
  for (int i = 0, k = (int)next(&starts); i < rows; i++)
    for (int end = (int)next(&starts); k < end; k++) dense[(size_t)i * n + (int)next(&columns)] = next(&values);
}

/* With fewer than 17 digits, the checks would measure the printing. */
static void print_vector(const char *key, int count, const double *v) {
  printf(", \"%s\": [", key);
  for (int i = 0; i < count; i++) printf("%s%.17g", i ? ", " : "", v[i]);
  printf("]");
}

int main(void) {
  char *line = NULL;
  for (size_t room = 0; getline(&line, &room, stdin) > 0;) {
    const int n = read_count(line, "n"), eq = read_count(line, "eq"), m = eq + read_count(line, "ineq");
    const size_t width = n;
    double *G = calloc((width + m) * (width + 2), sizeof *G);
    if (!G) return 1;
    double *B = G + n * width, *q = B + m * width, *side = q + n, *x = side + m, *y = x + n;
    read_matrix(line, "G", n, n, G);
    read_matrix(line, "C", eq, n, B);
    read_matrix(line, "A", m - eq, n, B + eq * width);
    read_vector(line, "q", n, q);
    read_vector(line, "d", eq, side);
    read_vector(line, "b", m - eq, side + eq);

    const char *reason = solve(n, m, eq, G, q, B, side, x, y);
    printf("{\"status\": \"%s\", \"message\": \"%s\"", reason ? "gave-up" : "optimal", reason ? reason : "");
    print_vector("x", n, x);
    print_vector("mu", eq, y);
    print_vector("lambda", m - eq, y + eq);
    printf("}\n");
    fflush(stdout); /* or qpfixture would wait for ever */
    free(G);
  }
  free(line);
  return 0;
}

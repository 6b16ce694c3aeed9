// A stream for qpkit that solves the stored numbers in exact arithmetic with
// CGAL, and rounds only its answer.

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <string>
#include <vector>

#include <mpfr.h>

#include <CGAL/Gmpzf.h>
#include <CGAL/QP_functions.h>
#include <CGAL/QP_models.h>

using Exact = CGAL::Gmpzf;
using Vector = std::vector<Exact>;

// Returns the number, or the list of numbers, under a key that may lie within another.
static std::vector<double> numbers(const std::string &line, const std::string &key, const std::string &inner = "") {
  size_t at = line.find('"' + key + "\":");
  if (!inner.empty()) at = line.find('"' + inner + "\":", at);
  std::vector<double> v;
  const char *text = line.c_str() + line.find(':', at) + 1;
  for (char *end;; text = end) {
    text += std::strspn(text, " [,");
    const double value = std::strtod(text, &end);
    if (end == text) return v;
    v.push_back(value);
  }
}

template <class Visit>
static void each_entry(const std::string &line, const std::string &key, Visit visit) {
  const auto starts = numbers(line, key, "indptr"), columns = numbers(line, key, "indices"), values = numbers(line, key, "data");
  for (size_t i = 0; i + 1 < starts.size(); i++)
    for (size_t k = starts[i]; k < starts[i + 1]; k++) visit(int(i), int(columns[k]), values[k]);
}

// Fraction-free elimination on the lower triangle. A zero pivot needs a zero column.
static bool semidefinite(std::vector<Vector> g) {
  Exact previous = 1;
  for (size_t k = 0; k < g.size(); k++) {
    const Exact pivot = g[k][k];
    if (pivot < 0) return false;
    for (size_t i = k + 1; i < g.size(); i++) {
      if (pivot == 0) {
        if (g[i][k] != 0) return false;
        continue;
      }
      for (size_t j = k + 1; j <= i; j++)
        g[i][j] = CGAL::integral_division(pivot * g[i][j] - g[i][k] * g[j][k], previous);
    }
    if (pivot != 0) previous = pivot;
  }
  return true;
}

static double nearest(const Exact &above, const Exact &below) {
  mpfr_t u, v, quotient;
  mpfr_init2(u, mpz_sizeinbase(above.man(), 2) + 1);
  mpfr_init2(v, mpz_sizeinbase(below.man(), 2) + 1);
  mpfr_init2(quotient, 53);
  mpfr_set_z_2exp(u, above.man(), above.exp(), MPFR_RNDN);
  mpfr_set_z_2exp(v, below.man(), below.exp(), MPFR_RNDN);
  mpfr_div(quotient, u, v, MPFR_RNDN);
  const double result = mpfr_get_d(quotient, MPFR_RNDN);
  mpfr_clears(u, v, quotient, mpfr_ptr());
  return result;
}

static void print(const char *key, const Vector &v, const Exact &divisor) {
  std::printf(", \"%s\": [", key);
  for (size_t i = 0; i < v.size(); i++) std::printf("%s%.17g", i ? ", " : "", nearest(v[i], divisor));
  std::printf("]");
}

static void print_multipliers(const Vector &y, int eq, const Exact &divisor) {
  print("mu", Vector(y.begin(), y.begin() + eq), divisor);
  print("lambda", Vector(y.begin() + eq, y.end()), divisor);
}

// CGAL's certificates are multiples of a determinant, which no double need hold.
static Exact largest(const Vector &v) {
  Exact most = 0;
  for (const Exact &e : v) most = CGAL::max(most, CGAL::abs(e));
  return most;
}

// CGAL's multipliers have the opposite sign to qpkit's.
static void solve(const CGAL::Quadratic_program<double> &p, int eq) {
  CGAL::Quadratic_program_options options;
  options.set_pricing_strategy(CGAL::QP_BLAND);  // the only one that cannot cycle
  const auto s = CGAL::solve_quadratic_program(p, Exact(), options);
  auto checked = s;
  if (!checked.solves_quadratic_program(p)) {
    std::printf("\"status\": \"gave-up\", \"message\": \"the answer fails CGAL's own check\"");
    return;
  }
  if (s.is_infeasible()) {
    const Vector y(s.infeasibility_certificate_begin(), s.infeasibility_certificate_end());
    std::printf("\"status\": \"infeasible\"");
    print_multipliers(y, eq, -largest(y));
    return;
  }
  const Exact divisor = s.variables_common_denominator();
  std::printf("\"status\": \"%s\"", s.is_optimal() ? "optimal" : "unbounded");
  print("x", Vector(s.variable_numerators_begin(), s.variable_numerators_end()), divisor);
  if (s.is_optimal()) {
    print_multipliers(Vector(s.optimality_certificate_numerators_begin(), s.optimality_certificate_numerators_end()), eq, -divisor);
  } else {
    const Vector ray(s.unboundedness_certificate_begin(), s.unboundedness_certificate_end());
    print("ray", ray, largest(ray));
  }
}

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    const auto q = numbers(line, "q"), d = numbers(line, "d"), b = numbers(line, "b");
    const int n = q.size(), eq = d.size();
    CGAL::Quadratic_program<double> p(CGAL::LARGER, false, 0, false, 0);  // no bounds
    std::vector<Vector> g(n, Vector(n));
    each_entry(line, "G", [&](int i, int j, double v) {
      g[i][j] = v;
      if (j <= i) p.set_d(i, j, v);
    });
    each_entry(line, "C", [&](int i, int j, double v) { p.set_a(j, i, v); });
    each_entry(line, "A", [&](int i, int j, double v) { p.set_a(j, eq + i, v); });
    for (int j = 0; j < n; j++) p.set_c(j, q[j]);
    for (int i = 0; i < eq + int(b.size()); i++) {
      p.set_b(i, i < eq ? d[i] : b[i - eq]);
      p.set_r(i, i < eq ? CGAL::EQUAL : CGAL::LARGER);
    }
    std::printf("{");
    if (semidefinite(g)) {
      solve(p, eq);
    } else {
      std::printf("\"status\": \"gave-up\", \"message\": \"G as stored is not positive semidefinite\"");
    }
    std::printf("}\n");
    std::fflush(stdout);
  }
}

// Solves quadratic programs in exact arithmetic with CGAL, one a line.
//
// A problem is n, eq and ineq, then G by rows and q, then each row of C and of A
// followed by its side, all as hexadecimal floats. An answer is a JSON object
// whose numbers are exact: each is a string "NUMERATOR DENOMINATOR".

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include <CGAL/Gmpzf.h>
#include <CGAL/QP_functions.h>
#include <CGAL/QP_models.h>

using Exact = CGAL::Gmpzf;
using Vector = std::vector<Exact>;

static double number() {
  std::string word;
  std::cin >> word;
  return std::strtod(word.c_str(), nullptr);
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

static void print(const char *key, const Vector &v, const Exact &divisor) {
  std::printf(", \"%s\": [", key);
  for (size_t i = 0; i < v.size(); i++)
    gmp_printf("%s\"%#Zxp%ld %#Zxp%ld\"", i ? ", " : "", v[i].man(), v[i].exp(), divisor.man(), divisor.exp());
  std::printf("]");
}

// CGAL's certificates are multiples of a determinant, which no double need hold.
static Exact largest(const Vector &v) {
  Exact most = 0;
  for (const Exact &e : v) most = CGAL::max(most, CGAL::abs(e));
  return most;
}

// CGAL's multipliers have the opposite sign to qpkit's.
static void solve(const CGAL::Quadratic_program<double> &p) {
  CGAL::Quadratic_program_options options;
  options.set_pricing_strategy(CGAL::QP_BLAND);  // the only one that cannot cycle
  const auto s = CGAL::solve_quadratic_program(p, Exact(), options);
  auto checked = s;
  if (!checked.solves_quadratic_program(p)) {
    std::printf("\"status\": \"invalid\"");
    return;
  }
  if (s.is_infeasible()) {
    const Vector y(s.infeasibility_certificate_begin(), s.infeasibility_certificate_end());
    std::printf("\"status\": \"infeasible\"");
    print("y", y, -largest(y));
    return;
  }
  const Exact divisor = s.variables_common_denominator();
  std::printf("\"status\": \"%s\"", s.is_optimal() ? "optimal" : "unbounded");
  print("x", Vector(s.variable_numerators_begin(), s.variable_numerators_end()), divisor);
  if (s.is_optimal()) {
    print("y", Vector(s.optimality_certificate_numerators_begin(), s.optimality_certificate_numerators_end()), -divisor);
  } else {
    const Vector ray(s.unboundedness_certificate_begin(), s.unboundedness_certificate_end());
    print("ray", ray, largest(ray));
  }
}

int main() {
  for (int n, eq, ineq; std::cin >> n >> eq >> ineq;) {
    CGAL::Quadratic_program<double> p(CGAL::LARGER, false, 0, false, 0);  // no bounds
    std::vector<Vector> g(n);
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        const double v = number();
        if (j > i) continue;
        g[i].push_back(v);
        p.set_d(i, j, v);
      }
    for (int j = 0; j < n; j++) p.set_c(j, number());
    for (int i = 0; i < eq + ineq; i++) {
      for (int j = 0; j < n; j++) p.set_a(j, i, number());
      p.set_b(i, number());
      p.set_r(i, i < eq ? CGAL::EQUAL : CGAL::LARGER);
    }
    std::printf("{");
    if (semidefinite(g)) {
      solve(p);
    } else {
      std::printf("\"status\": \"indefinite\"");
    }
    std::printf("}\n");
    std::fflush(stdout);
  }
}

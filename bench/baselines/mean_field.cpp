// The mean-field equations by the same method and tolerance as Sympatry's: linearly implicit Euler, extrapolated to sixth order.
// Build: g++ -O3 -march=native mean_field.cpp -o mean_field
// Usage: mean_field BIRTH_RATE EXCHANGE COMPETITION P1 PI P2 STEPS REPEATS
// Prints the last state. It keeps no series.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>

struct State {
  double low, mid, high;
  State operator+(State other) const { return {low + other.low, mid + other.mid, high + other.high}; }
  State operator-(State other) const { return {low - other.low, mid - other.mid, high - other.high}; }
  State operator*(double factor) const { return {low * factor, mid * factor, high * factor}; }
};

struct Equations {
  double a, b, x;

  State growth(State p) const {
    const double low = a - std::max(p.low, p.mid) - std::min(p.low, p.mid), high = a - std::max(p.high, p.mid) - std::min(p.high, p.mid);
    return {low, (low + high - (2 * x - 1) * (p.low + p.high)) / 2, high};
  }
  State rate(State p) const {
    const State g = growth(p);
    const double toLow = b * (p.mid - p.low), toHigh = b * (p.mid - p.high);
    return {g.low * p.low + toLow, g.mid * p.mid - (toLow + toHigh), g.high * p.high + toHigh};
  }
  State euler(State p, double length, int substeps) const {
    const State g = growth(p);
    const double inverse = substeps / length, feedback = b - x * p.mid;
    const double lowPivot = 1 / (inverse - g.low + p.low + b), highPivot = 1 / (inverse - g.high + p.high + b);
    const double lowPull = (b - p.low) * lowPivot, highPull = (b - p.high) * highPivot;
    const double pivot = 1 / (inverse - g.mid + p.mid + 2 * b - feedback * (lowPull + highPull));
    State change{};
    for (int done = 0; done < substeps; done++) {
      const State r = rate(p + change);
      const double low = r.low * lowPivot, high = r.high * highPivot, mid = (r.mid + feedback * (low + high)) * pivot;
      change = change + State{low + lowPull * mid, mid, high + highPull * mid};
    }
    return change;
  }
  // Advances by one unit of time.
  State advance(State p, double& stepSize) const {
    constexpr int order = 6;
    constexpr double tolerance = 1e-12, negligible = 1e-250;
    for (double elapsed = 0;;) {
      const bool last = stepSize >= 1 - elapsed;
      const double length = last ? 1 - elapsed : stepSize;
      State table[order];
#pragma GCC unroll 6
      for (int row = 0; row < order; row++) {
        table[row] = euler(p, length, row + 1);
#pragma GCC unroll 6
        for (int column = row - 1; column >= 0; column--)
          table[column] = table[column + 1] + (table[column + 1] - table[column]) * ((column + 1.0) / (row - column));
      }
      const State error = table[0] - table[1];
      const double total = p.low + p.mid + p.high, share = b / (a + b + total + 1);
      const double least = std::max(negligible, 1e-3 * share * share * total);
      auto over = [&](double miss, double size) { return std::abs(miss) / (tolerance * std::max(size, least)); };
      const double ratio = std::max({over(error.mid, p.mid), over(error.low, p.low), over(error.high, p.high)});
      const double proposed = length * (ratio < 1e6 ? std::min(4.0, 0.85 / std::sqrt(std::sqrt(std::sqrt(ratio)))) : 0.1);
      if (!(ratio <= 1)) {
        stepSize = proposed;
        continue;
      }
      p = p + table[0];
      for (double* size : {&p.low, &p.mid, &p.high}) *size = *size < negligible ? 0 : *size;
      stepSize = std::min(1.0, last ? std::max(stepSize, proposed) : proposed);
      if (last) return p;
      elapsed += length;
    }
  }
};

int main(int argc, char** argv) {
  if (argc != 9) return std::fputs("usage: mean_field BIRTH_RATE EXCHANGE COMPETITION P1 PI P2 STEPS REPEATS\n", stderr), 2;
  const Equations equations{std::atof(argv[1]), std::atof(argv[2]), std::atof(argv[3])};
  const long steps = std::atol(argv[7]), repeats = std::atol(argv[8]);
  State p{};
  const auto began = std::chrono::steady_clock::now();
  for (long repeat = 0; repeat < repeats; repeat++) {
    p = {std::atof(argv[4]), std::atof(argv[5]), std::atof(argv[6])};
    double stepSize = 1;
    for (long step = 0; step < steps; step++) p = equations.advance(p, stepSize);
  }
  const std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - began;
  std::printf("p1=%.10g pi=%.10g p2=%.10g ns_per_step=%.1f\n", p.low, p.mid, p.high, elapsed.count() / steps / repeats);
}

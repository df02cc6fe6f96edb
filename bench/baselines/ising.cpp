// The rule of examples/ising.cs in plain C++: a heat-bath sweep with xoshiro256**, one thread.
// Build: g++ -O3 -march=native ising.cpp -o ising
// Usage: ising SIZE TEMPERATURE STEPS
// Prints averages over the second half of the steps. Only the sweeps are timed.
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

struct Random {
  uint64_t s0 = 0x9E3779B97F4A7C15, s1 = 0xBF58476D1CE4E5B9, s2 = 0x94D049BB133111EB, s3 = 0xDA942042E4DD58B5;
  static uint64_t rotate(uint64_t bits, int by) { return bits << by | bits >> (64 - by); }
  double uniform() {
    const uint64_t result = rotate(s1 * 5, 7) * 9, shifted = s1 << 17;
    s2 ^= s0, s3 ^= s1, s1 ^= s2, s0 ^= s3, s2 ^= shifted, s3 = rotate(s3, 45);
    return int64_t(result >> 11) * 0x1p-53;
  }
};

// The generator is passed by value and the left neighbour is carried along, so both stay in registers.
static Random sweep(int8_t* spins, size_t size, const double* chanceOfUp, Random random) {
  for (size_t y = 0; y < size; y++) {
    int8_t* row = spins + y * size;
    const int8_t* above = spins + (y ? y - 1 : size - 1) * size;
    const int8_t* below = spins + (y + 1 < size ? y + 1 : 0) * size;
    int left = row[size - 1];
    for (size_t x = 0; x < size; x++) {
      const int field = left + row[x + 1 < size ? x + 1 : 0] + above[x] + below[x];
      row[x] = left = 2 * (random.uniform() < chanceOfUp[(field + 4) >> 1]) - 1;
    }
  }
  return random;
}

int main(int argc, char** argv) {
  if (argc != 4) return std::fputs("usage: ising SIZE TEMPERATURE STEPS\n", stderr), 2;
  const size_t size = std::atol(argv[1]);
  const double temperature = std::atof(argv[2]), sites = double(size) * size;
  const long steps = std::atol(argv[3]);
  double chanceOfUp[5];
  for (int up = 0; up <= 4; up++) chanceOfUp[up] = 1 / (1 + std::exp(-2 * (2 * up - 4) / temperature));

  std::vector<int8_t> spins(size * size, 1);
  Random random;
  double nanoseconds = 0, magnetization = 0, energy = 0;
  for (long step = 1; step <= steps; step++) {
    const auto began = std::chrono::steady_clock::now();
    random = sweep(spins.data(), size, chanceOfUp, random);
    nanoseconds += std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - began).count();
    if (step <= steps / 2) continue;
    long total = 0, bonds = 0;
    for (size_t y = 0; y < size; y++) {
      const int8_t *row = &spins[y * size], *below = &spins[(y + 1) % size * size];
      for (size_t x = 0; x < size; x++) total += row[x], bonds += row[x] * (row[x + 1 < size ? x + 1 : 0] + below[x]);
    }
    magnetization += std::labs(total) / sites / (steps - steps / 2), energy -= bonds / sites / (steps - steps / 2);
  }
  std::printf("magnetization=%.5f energy=%.5f ns_per_site_step=%.3f\n", magnetization, energy, nanoseconds / steps / sites);
}
